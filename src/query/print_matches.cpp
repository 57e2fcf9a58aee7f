#include "query/print_matches.hpp"

namespace shrew {
namespace {

class MatchPrinter final : public MatchSink {
 public:
  MatchPrinter(QuerySession& session, MatchOutput output, bool with_sites)
      : session_(session), output_(output), with_sites_(with_sites) {}

  void match(const Stretch& query, const Match& match) override {
    if (output_.kind == Kind::kMatches) {
      session_.print("{}\t{}\t{}\t{}", query.name, match.begin, match.end, match.count);
      end_with_sites(match.sites);
    } else if (output_.kind == Kind::kCounts) {
      session_.print("{}\t{}\t{}", query.name, match.end, match.count);
      end_with_sites(match.sites);
    } else if (output_.kind == Kind::kGaps) {
      note_gap(match.begin);
    }
    covered_ += match.end - std::max(match.begin, covered_end_);
    covered_end_ = match.end;
  }

  void end_query(const Stretch& query) override {
    if (output_.kind == Kind::kCounts && covered_ == 0) {
      session_.print("{}\t{}\t0", query.name, query.end());
      end_with_sites({});
    } else if (output_.kind == Kind::kCoverage) {
      session_.print("{}\t{}\t{}", query.name, query.end(), covered_);
      session_.end_line();
    } else if (output_.kind == Kind::kGaps) {
      note_gap(query.end());
      print_gaps(query);
    }
    covered_ = covered_end_ = 0;
  }

 private:
  using Kind = MatchOutput::Kind;
  struct Gap {
    uint64_t begin;
    uint64_t end;
  };
  static constexpr size_t kGapsInMemory = 4096;

  void end_with_sites(std::span<const Site> sites) {
    if (with_sites_) session_.print("\t{}", sites.size());
    for (const Site site : sites) {
      session_.print("\t");
      session_.print_site(site, ':');
    }
    session_.end_line();
  }

  /// A gap's line ends with the length of its query, so it has to wait for that query's end.
  void note_gap(uint64_t end) {
    if (end < covered_end_ + output_.least_gap) return;
    if (gaps_.size() == kGapsInMemory) {
      if (!scratch_.is_open())
        scratch_ = File::scratch(session_.engine().options().scratch_dir, Caching::kCached);
      scratch_.write(spilled_gaps_ * sizeof(Gap), std::as_bytes(std::span(gaps_)));
      spilled_gaps_ += gaps_.size();
      gaps_.clear();
    }
    gaps_.push_back({covered_end_, end});
  }

  void print_gaps(const Stretch& query) {
    const auto print = [&](std::span<const Gap> gaps) {
      for (const Gap gap : gaps) {
        session_.print("{}\t{}\t{}\t{}", query.name, gap.begin, gap.end, query.end());
        session_.end_line();
      }
    };
    for (uint64_t done = 0; done < spilled_gaps_; done += kGapsInMemory) {
      std::vector<Gap> earlier(kGapsInMemory);
      scratch_.read(done * sizeof(Gap), std::as_writable_bytes(std::span(earlier)));
      print(earlier);
    }
    print(gaps_);
    gaps_.clear();
    spilled_gaps_ = 0;
  }

  QuerySession& session_;
  const MatchOutput output_;
  const bool with_sites_;
  uint64_t covered_ = 0;
  uint64_t covered_end_ = 0;
  std::vector<Gap> gaps_;
  File scratch_;
  uint64_t spilled_gaps_ = 0;
};

}  // namespace

QueryReport print_matches(const QuerySession::Context& context, MatchOptions options, MatchOutput output) {
  options.whole_queries = output.kind == MatchOutput::Kind::kCounts;
  QuerySession session(context, {.fixed_bytes = MatchFinder::fixed_bytes(options),
                                 .cost = MatchFinder::stretch_bytes,
                                 .positions = options.most_sites > 0 ? QuerySession::Positions::kNeeded
                                                                     : QuerySession::Positions::kUnused});
  MatchFinder finder(session.engine(), options);
  MatchPrinter printer(session, output, options.most_sites > 0);
  return session.run([&](const auto& index, std::span<const Stretch> stretches) {
    return finder.run(index, stretches, printer);
  });
}

}  // namespace shrew
