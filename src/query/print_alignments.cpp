#include <fmt/ranges.h>

#include "query/print_alignments.hpp"

#include "core/error.hpp"
#include "query/own_sites.hpp"
#include "query/sw_runner.hpp"

namespace shrew {
namespace {

/// The alignments in progress get most of the memory.
constexpr uint64_t kAlignmentPercent = 70;

[[noreturn]] void refuse_for_memory(const QuerySession& session, const Stretch& query) {
  throw Error(
      "{}: query '{}' takes more than {} to align; lower -N, split it, or raise --memory (as far "
      "as 4G)",
      session.input_name(), query.name, format_size(session.work_bytes()));
}

/// Prints PAF. Like minimap2's, its tags follow the forward strand of the reference.
class PafPrinter {
 public:
  PafPrinter(QuerySession& session, const PafOptions& options) : session_(session), options_(options) {}

  /// The memory that locating takes.
  static uint64_t fixed_bytes(const PafOptions& options) {
    return (kSitesAtOnce + 3 * options.most_sites) * sizeof(Site);
  }

  /// `hits` are those of the first queries.
  template <QueryIndex AnyIndex>
  void print(const AnyIndex& index, std::span<const Stretch> queries,
             std::span<const std::vector<SwHit>> hits) {
    struct Line {
      const Stretch* query;
      const SwHit* hit;
      size_t sites_end;
    };
    const std::unique_ptr<SiteFinder> finder = SiteFinder::of(session_.engine(), index);
    std::vector<Line> waiting;
    const auto flush = [&] {
      std::vector<Site> sites = finder->run();
      size_t used = 0;
      for (const Line& line : std::exchange(waiting, {})) {
        const std::span<Site> own = std::span(sites).subspan(used, line.sites_end - used);
        line.hit != nullptr ? print_hit(*line.query, *line.hit, own) : print_unaligned(*line.query);
        used = line.sites_end;
      }
    };
    for (size_t query = 0; query < hits.size(); ++query) {
      if (hits[query].empty() && options_.unaligned)
        waiting.push_back({&queries[query], nullptr, finder->size()});
      for (size_t number = 0; number < hits[query].size(); ++number) {
        const SwHit& hit = hits[query][number];
        if (index.has_positions() && hit.count < count_of(hit.rows)) {
          add_own_sites(index.in(Direction::kForward), hit, std::span(hits[query]).first(number),
                        std::min(hit.count, options_.most_sites), *finder);
        } else if (index.has_positions()) {
          finder->add(hit.rows, hit.reference_length(), options_.most_sites);
        }
        waiting.push_back({&queries[query], &hit, finder->size()});
        if (finder->size() >= kSitesAtOnce) flush();
      }
    }
    flush();
  }

 private:
  static constexpr size_t kSitesAtOnce = 32 * 1024;

  void print_unaligned(const Stretch& query) {
    session_.print("{}\t{}\t0\t0\t*\t*\t0\t0\t0\t0\t0\t0", query.name, query.bases.size());
    session_.end_line();
  }

  void print_hit(const Stretch& query, const SwHit& hit, std::span<Site> sites) {
    std::sort(sites.begin(), sites.end());
    const Strand strand = sites.empty() ? kForwardStrand : sites.front().strand;
    const Bases aligned = query.bases.subspan(hit.query_begin, hit.query_length());
    session_.print("{}\t{}\t{}\t{}\t", query.name, query.bases.size(), hit.query_begin,
                   hit.query_begin + aligned.size());
    if (sites.empty()) {
      session_.print("*\t*\t0\t0\t0");
    } else {
      const Contigs& contigs = session_.contigs();
      const ContigId contig = contigs.contig_at(sites.front().position);
      const Position start = sites.front().position - contigs.begin(contig);
      session_.print("{}\t{}\t{}\t{}\t{}", "+-"[strand], contigs.name(contig), contigs.length(contig), start,
                     start + hit.reference_length());
    }
    session_.print("\t{}\t{}\t255\tAS:i:{}\tqh:i:{}\trh:i:{}\tNM:i:{}", hit.columns_of(Column::kMatch),
                   hit.columns.size(), hit.score, hit.query_hits, hit.count, hit.edits());

    std::vector<Column> columns = hit.columns;
    std::vector<Base> bases(aligned.begin(), aligned.end());
    if (strand == kReverseStrand) {
      std::transform(hit.columns.rbegin(), hit.columns.rend(), columns.begin(), [](Column column) {
        return Column{column.kind, complement(column.base)};
      });
      std::transform(aligned.rbegin(), aligned.rend(), bases.begin(), complement);
    }
    session_.print("\tcg:Z:");
    for_each_run(columns, [&](std::span<const Column> run) {
      session_.print("{}{}", run.size(), "=XID"[run[0].kind]);
    });
    print_differences(columns, bases);
    if (options_.sequence) session_.print("\trs:Z:{}", hit.reference_letters(kForwardStrand));
    if (sites.size() > 1) session_.print("\tap:Z:");
    for (const Site site : sites.subspan(sites.empty() ? 0 : 1)) {
      session_.print_site(site, ',');
      session_.print(";");
    }
    session_.end_line();
  }

  template <class Visit>
  static void for_each_run(std::span<const Column> columns, Visit visit) {
    for (size_t begin = 0, end = 0; begin < columns.size(); begin = end) {
      while (end < columns.size() && columns[end].kind == columns[begin].kind) ++end;
      visit(columns.subspan(begin, end - begin));
    }
  }

  void print_differences(std::span<const Column> columns, Bases query) {
    constexpr std::string_view kLowerCase = "acgtn";
    session_.print("\tcs:Z:");
    for_each_run(columns, [&](std::span<const Column> run) {
      const Column::Kind kind = run[0].kind;
      if (kind == Column::kMatch) session_.print(":{}", run.size());
      if (kind == Column::kInsertion || kind == Column::kDeletion)
        session_.print("{}", kind == Column::kInsertion ? '+' : '-');
      for (size_t i = 0; kind != Column::kMatch && i < run.size(); ++i) {
        if (kind == Column::kMismatch) session_.print("*");
        if (kind != Column::kInsertion) session_.print("{}", kLowerCase[run[i].base]);
        if (kind != Column::kDeletion) session_.print("{}", kLowerCase[query[i]]);
      }
      if (kind != Column::kDeletion) query = query.subspan(run.size());
    });
  }

  QuerySession& session_;
  const PafOptions options_;
};

/// The haplotypes of one window.
struct Diversity {
  uint32_t stretch;
  uint32_t alleles = 0;
  uint32_t most_edits = 0;
  std::array<uint64_t, 7> copies_by_edits{};  ///< The last is for that many or more.
};

}  // namespace

QueryReport print_alignments(const QuerySession::Context& context, const SwOptions& options,
                             const PafOptions& paf) {
  const uint64_t most_hits = options.end_to_end ? options.band : 1;
  const auto cost = [&](uint64_t bases) {
    const uint64_t most_columns = bases + bases * options.match / options.gap_extension;
    return 64 + most_hits * (2 * sizeof(SwHit) + most_columns);
  };
  QuerySession session(context, {PafPrinter::fixed_bytes(paf), SwRunner::kCursorBytes, kAlignmentPercent,
                                 cost, QuerySession::Positions::kWanted});
  const SwRunner runner(session.engine(), options, session.work_bytes());
  PafPrinter printer(session, paf);

  return session.run([&](const auto& index, std::span<const Stretch> stretches) {
    std::vector<Bases> queries;
    for (const Stretch& stretch : stretches)
      if (stretch.ends_query) queries.push_back(stretch.bases);
    std::vector<std::vector<SwHit>> hits(queries.size());
    if (const auto too_large = runner.run(
            index, queries, [&](size_t query, std::vector<SwHit> own) { hits[query] = std::move(own); }))
      refuse_for_memory(session, stretches[*too_large]);

    printer.print(index, stretches, hits);
    return size_t{0};
  });
}

QueryReport print_diversity(const QuerySession::Context& context, const SwOptions& options,
                            WindowOptions windows) {
  const auto cost = [&](uint64_t bases) {
    return (bases / windows.step + 1) * 2 * (sizeof(Diversity) + 2 * sizeof(Bases));
  };
  QuerySession session(context, {0, SwRunner::kCursorBytes, kAlignmentPercent, cost});
  const SwRunner runner(session.engine(), options, session.work_bytes());
  uint64_t too_short = 0;

  const QueryReport report = session.run([&](const auto& index, std::span<const Stretch> stretches) {
    std::vector<Bases> queries;
    std::vector<Diversity> results;
    uint64_t next_start = 0;
    for (uint32_t number = 0; number < stretches.size(); ++number) {
      const Stretch& stretch = stretches[number];
      next_start = round_up(stretch.offset, windows.step) - stretch.offset;
      for (; next_start + windows.length <= stretch.bases.size(); next_start += windows.step) {
        queries.push_back(stretch.bases.subspan(next_start, windows.length));
        results.push_back({number});
      }
      too_short += stretch.ends_query && stretch.end() < windows.length ? 1 : 0;
    }
    const auto too_large = runner.run(index, queries, [&](size_t window, const std::vector<SwHit>& hits) {
      Diversity& result = results[window];
      result.alleles = hits.size();
      for (const SwHit& hit : hits) {
        result.most_edits = std::max<uint32_t>(result.most_edits, hit.edits());
        result.copies_by_edits[std::min(hit.edits(), result.copies_by_edits.size() - 1)] += hit.count;
      }
    });
    if (too_large) refuse_for_memory(session, stretches[results[*too_large].stretch]);

    for (size_t window = 0; window < queries.size(); ++window) {
      const Diversity& result = results[window];
      const Stretch& stretch = stretches[result.stretch];
      const uint64_t start = stretch.offset + (queries[window].data() - stretch.bases.data());
      session.print("{}\t{}\t{}\t{}\t{}\t{}", stretch.name, start, start + windows.length, result.alleles,
                    result.most_edits, fmt::join(result.copies_by_edits, "\t"));
      session.end_line();
    }
    return std::min<size_t>(next_start, stretches.back().bases.size());
  });
  if (too_short > 0)
    context.observer.warning(fmt::format("{} queries are shorter than a window of {} bases, and have no line",
                                         too_short, windows.length));
  return report;
}

}  // namespace shrew
