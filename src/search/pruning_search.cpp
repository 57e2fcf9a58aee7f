// The search of Salavert et al. (2015), for any search scheme. Invariant: a pruning drops a branch only if
// another branch finds the same place with no more edits.

#include "search/pruning_search.hpp"

#include "search/lower_bound.hpp"
#include "search/search_plans.hpp"

namespace shrew {
namespace {

/// Requests for each thread.
constexpr size_t kSmallGroup = 16;
/// A match that is this much longer than a rare one, beyond its edits, is seldom chance.
constexpr uint32_t kBasesBeyondChance = 4;

/// With kUnknown, the search has just turned round, and a gap may go on from before.
enum class Edit : uint8_t { kNone, kMismatch, kInsertion, kDeletion, kUnknown };

/// A partial alignment: the read's bases from `begin` to `end`, and where they occur with `edits` edits.
struct Branch {
  BiInterval string;
  SearchPlans::Id plan : 24;
  uint32_t gap_bases : 8;
  uint16_t begin;
  uint16_t end;
  uint16_t boundary;  ///< Where the segment that is being crossed ends, in the direction of travel.
  uint8_t search;
  uint8_t step;
  uint8_t edits;
  int8_t shift;  ///< Deletions less insertions on the left of the exact segment.
  Strand strand : 1;
  bool leftward : 1;
  bool segment_has_edit : 1;
  Edit last_edit : 3;  ///< That of the latest step.
  Base displaced : 3;  ///< The reference base of that mismatch or deletion, or the read base of that
                       ///< insertion.
  uint8_t gaps : 5;    ///< At least so many.
};
static_assert(sizeof(Branch) == 40);

/// How many of `rows` go on with no base, given those that go on with each.
template <class Rows>
uint64_t rows_at_edges(uint64_t rows, const std::array<Rows, kBaseCount>& next) {
  for (const Rows& some : next) rows -= some.count;
  return rows;
}

/// Whether an alignment could cross a run of Ns. One that only ends in a run is found with insertions there.
bool has_short_run_of_ns(const Index& index) {
  return std::ranges::any_of(index.reference().ambiguous_runs(0, index.shape().positions),
                             [](const AmbiguousRun& run) { return run.end() - run.begin <= kMaxEdits; });
}

}  // namespace

class PruningSearch::Group {
 public:
  Group(const PruningSearch& search, SearchPlans& plans, ByRead<PartialMatch>& matches)
      : engine_(search.engine_),
        index_(search.index_),
        reads_(search.reads_),
        options_(search.options_),
        weighs_switch_(options_.highest_text_switch > options_.text_switch),
        rare_length_(SeedLengths(index_.shape()).rare()),
        reports_edges_(search.reports_edges_),
        plans_(plans),
        matches_(matches),
        leftward_(engine_, index_.forward().bwt_file()),
        rightward_(engine_, index_.reverse().bwt_file()) {}

  void run() {
    engine_.workers().run([&](ThreadId thread) {
      for (SearchPlans::Id plan = thread; plan < plans_.size(); plan += engine_.threads())
        for (const Strand strand : kStrands)
          for (size_t search = 0; search < plans_.scheme(plan).searches().size(); ++search)
            start(thread, plan, strand, search);
    });
    while (!leftward_.empty() || !rightward_.empty()) {
      sweep<Direction::kForward>(leftward_);
      sweep<Direction::kReverse>(rightward_);
    }
    for (SearchPlans::Id plan = 0; plan < plans_.size(); ++plan)
      if (const auto edits = static_cast<uint8_t>(plans_.overflow(plan)); edits <= plans_.request(plan).edits)
        matches_.add(0, {{}, plans_.request(plan).read, 0, 0, PartialMatch::Kind::kOverflow, edits, {}, 0});
  }

 private:
  [[nodiscard]] const Search& search_of(const Branch& branch) const {
    return plans_.scheme(branch.plan).searches()[branch.search];
  }
  [[nodiscard]] const SearchStep& step_of(const Branch& branch) const {
    return search_of(branch).steps[branch.step];
  }

  void start(ThreadId thread, SearchPlans::Id plan, Strand strand, size_t search) {
    Branch branch{};
    branch.string.count = index_.shape().rows();
    branch.plan = plan;
    branch.search = search;
    branch.strand = strand;
    branch.leftward = true;
    const uint32_t segment = step_of(branch).segment;
    branch.begin = branch.end = plans_.segment_begin(plan, segment + 1);
    branch.boundary = plans_.segment_begin(plan, segment);
    if ((plans_.request(plan).followed[strand] >> segment & 1) != 0 || !is_viable(branch)) return;

    const uint32_t kmer_length = index_.shape().start_kmer_length;
    if (branch.begin >= branch.boundary + kmer_length) {
      branch.begin -= kmer_length;
      const std::optional<uint64_t> kmer =
          reads_.word(plans_.request(plan).read, strand, branch.begin, kmer_length);
      if (!kmer) return;
      branch.string = index_.start_kmer(*kmer);
    }
    if (branch.string.count > 0 && advance(thread, branch)) file(thread, branch);
  }

  template <Direction kDirection>
  void sweep(Sweep<Branch>& branches) {
    branches.run([](const Branch& branch) { return FmIndex::needs(branch.string.rows(kDirection)); },
                 [&](ThreadId thread, Branch branch, FileView& bwt) {
                   if (branch.edits >= plans_.overflow(branch.plan)) return;
                   // A branch with no edit left cannot fork, and most die within a few steps. Depth first, it
                   // takes those steps at once for as long as they fall in this window.
                   const bool depth_first = options_.prunings.last_error_depth_first && branch.edits > 0 &&
                                            branch.edits == plans_.request(branch.plan).edits;
                   while (step<kDirection>(thread, branch, bwt))
                     if (!depth_first || branch.leftward != (kDirection == Direction::kForward) ||
                         !bwt.in_window(FmIndex::offset_of(branch.string.rows(kDirection).first)))
                       return file(thread, branch);
                 });
  }

  /// Forks the branches with one more edit, then matches the next base. False if `branch` ends here.
  template <Direction kDirection>
  bool step(ThreadId thread, Branch& branch, FileView& bwt) {
    constexpr bool kLeftward = kDirection == Direction::kForward;
    const SearchRequest& request = plans_.request(branch.plan);
    const std::array<BiInterval, kBaseCount> next = extend_by_each(index_.in(kDirection), bwt, branch.string);
    const Base base = reads_.base(request.read, branch.strand, kLeftward ? branch.begin - 1 : branch.end);
    const uint64_t matching = base == kAmbiguous ? 0 : next[base].count;

    if (branch.edits < step_of(branch).most_edits &&
        (matching != branch.string.count || !options_.prunings.branch_where_interval_shrinks)) {
      if (reports_edges_) report_edges(thread, branch, rows_at_edges(branch.string.count, next), bwt);
      fork(thread, branch, base, next);
    }

    if (matching == 0) {
      if (branch.step > 0) report_dead_end(thread, branch);
      return false;
    }
    branch.string = next[base];
    branch.last_edit = Edit::kNone;
    kLeftward ? --branch.begin : ++branch.end;
    return advance(thread, branch);
  }

  void fork(ThreadId thread, const Branch& parent, Base base,
            const std::array<BiInterval, kBaseCount>& next) {
    Branch child = parent;
    ++child.edits;
    child.segment_has_edit = true;
    if (child.edits >= plans_.overflow(child.plan)) return;

    const auto open = [&](Branch branch, Edit edit, const BiInterval& string, Base displaced) {
      if (string.count == 0 || is_wasteful(parent, edit, base, displaced)) return;
      branch.string = string;
      branch.last_edit = edit;
      branch.displaced = displaced;
      if (parent.leftward) branch.shift += edit == Edit::kDeletion ? 1 : edit == Edit::kInsertion ? -1 : 0;
      if (plans_.admit_branch(branch.plan, branch.edits, options_.max_partials) && advance(thread, branch))
        file(thread, branch);
    };
    if (Branch gapped = child; widen_gap(gapped, Edit::kDeletion) && is_viable(child))
      for (Base other = 0; other < kBaseCount; ++other)
        if (other != base || !options_.prunings.branch_where_interval_shrinks)
          open(gapped, Edit::kDeletion, next[other], other);
    parent.leftward ? --child.begin : ++child.end;
    if (!is_viable(child)) return;
    if (Branch gapped = child; widen_gap(gapped, Edit::kInsertion))
      open(gapped, Edit::kInsertion, parent.string, base);
    if (!is_within_stratum(child)) return;
    for (Base other = 0; other < kBaseCount; ++other)
      if (other != base) open(child, Edit::kMismatch, next[other], other);
  }

  /// Counts one more base of a gap. False if the GapRules forbid it.
  [[nodiscard]] bool widen_gap(Branch& branch, Edit edit) const {
    ++branch.gap_bases;
    if (!options_.gap_rules) return true;
    const uint32_t beyond = branch.leftward ? branch.begin : plans_.length(branch.plan) - branch.end;
    const bool goes_on = branch.last_edit == edit || (branch.last_edit == Edit::kUnknown && branch.gaps > 0);
    branch.gaps += goes_on ? 0 : 1;
    const bool at_5_prime = branch.leftward == (branch.strand == kForwardStrand);
    return beyond >= options_.gap_rules->least_bases_beyond(at_5_prime) && is_within_stratum(branch);
  }

  [[nodiscard]] bool is_within_stratum(const Branch& branch) const {
    return !options_.gap_rules || plans_.request(branch.plan)
                                      .stratum.holds(*options_.gap_rules, branch.edits - branch.gap_bases,
                                                     branch.gaps, branch.gap_bases);
  }

  /// Whether `edit`, after the parent's last, makes a pair that one edit and a match would replace.
  [[nodiscard]] bool is_wasteful(const Branch& parent, Edit edit, Base read_base, Base displaced) const {
    if (!options_.prunings.no_wasteful_error_pairs) return false;
    switch (parent.last_edit) {
      case Edit::kInsertion:
        return edit == Edit::kDeletion || (edit == Edit::kMismatch && displaced == parent.displaced);
      case Edit::kDeletion:
        return edit == Edit::kInsertion || (edit == Edit::kMismatch && read_base == parent.displaced);
      case Edit::kMismatch:
        return (edit == Edit::kInsertion && read_base == parent.displaced) ||
               (edit == Edit::kDeletion && displaced == last_read_base(parent));
      default:
        return false;
    }
  }

  [[nodiscard]] Base last_read_base(const Branch& branch) const {
    return reads_.base(plans_.request(branch.plan).read, branch.strand,
                       branch.leftward ? branch.begin : branch.end - 1);
  }

  /// The segments in which an alignment that no earlier search has found must have an edit.
  [[nodiscard]] SegmentMask must_have_edit(const Branch& branch) const {
    if (!options_.prunings.earlier_segments_hold_errors) return 0;
    return plans_.request(branch.plan).followed[branch.strand] | search_of(branch).must_have_edit;
  }

  /// A lower bound on the edits outside the matched bases, leaving aside the segment being crossed.
  [[nodiscard]] uint32_t edits_to_come(const Branch& branch) const {
    const SegmentMask marked = must_have_edit(branch);
    const uint32_t on_left = std::popcount(marked & step_of(branch).later_on_left);
    const uint32_t on_right = std::popcount(marked & step_of(branch).later_on_right);
    return std::max(on_left, plans_.absent_within(branch.plan, branch.strand, 0, branch.begin)) +
           std::max(on_right,
                    plans_.absent_within(branch.plan, branch.strand, branch.end, plans_.length(branch.plan)));
  }

  [[nodiscard]] bool is_viable(const Branch& branch) const {
    return branch.edits + edits_to_come(branch) <= plans_.request(branch.plan).edits;
  }

  /// Deals with what a branch meets after a step: the end of a segment or of the read, or a small interval.
  /// False if it goes no further in the index.
  bool advance(ThreadId thread, Branch& branch) {
    if ((branch.leftward ? branch.begin : branch.end) == branch.boundary &&
        !enter_next_segment(thread, branch)) [[unlikely]]
      return false;
    if (branch.string.count > text_switch(branch) || branch.begin == branch.end) return true;
    report(thread, branch, PartialMatch::Kind::kMatch);
    return false;
  }

  bool enter_next_segment(ThreadId thread, Branch& branch) {
    const SearchStep& done = step_of(branch);
    if ((!branch.segment_has_edit && (must_have_edit(branch) >> done.segment & 1) != 0) ||
        (branch.edits < done.least_edits && options_.prunings.earlier_segments_hold_errors)) {
      report_dead_end(thread, branch);
      return false;
    }
    if (branch.step + 1U == search_of(branch).steps.size()) {
      const bool is_whole = options_.gap_rules && branch.gap_bases == 0;
      report(thread, branch, is_whole ? PartialMatch::Kind::kWhole : PartialMatch::Kind::kMatch);
      return false;
    }
    ++branch.step;
    const SearchStep& next = step_of(branch);
    if (next.leftward != branch.leftward) branch.last_edit = Edit::kUnknown;
    branch.leftward = next.leftward;
    branch.segment_has_edit = false;
    branch.boundary = plans_.segment_begin(branch.plan, next.segment + (next.leftward ? 0 : 1));
    return true;
  }

  [[nodiscard]] uint64_t text_switch(const Branch& branch) const {
    const uint64_t plain = options_.text_switch;
    if (!weighs_switch_) return plain;
    const uint32_t matched = branch.end - branch.begin;
    const uint32_t spare = step_of(branch).most_edits - branch.edits;
    const bool is_beyond_chance = matched >= rare_length_ + kBasesBeyondChance + branch.edits;
    // In a tandem array, each further gap could go anywhere.
    if (branch.gap_bases > 0 && is_beyond_chance && plain > 0 && plans_.request(branch.plan).is_tandem)
      return options_.highest_text_switch;
    if (spare == 0) return is_beyond_chance ? divide_up(plain, 8) : 0;
    // Whatever the last bases face, the rows are hits.
    if (plans_.length(branch.plan) - matched <= spare && plain > 0) return options_.highest_text_switch;
    return std::min(plain << 3 * std::min(spare - 1, 10U), options_.highest_text_switch);
  }

  void file(ThreadId thread, const Branch& branch) {
    const Row row = branch.string.rows(branch.leftward ? Direction::kForward : Direction::kReverse).first;
    (branch.leftward ? leftward_ : rightward_).add(thread, FmIndex::offset_of(row), branch);
  }

  /// The index ends at an N, so the text has to show what lies beyond. `edges` of the rows end there.
  void report_edges(ThreadId thread, Branch branch, uint64_t edges, FileView& bwt) {
    if (edges == 0) return;
    if (!branch.leftward || edges == branch.string.count) {  // On their right, such rows sort first.
      branch.string.count = edges;
      return report(thread, branch, PartialMatch::Kind::kMatch);
    }
    const Interval rows = branch.string.rows(Direction::kForward);
    const Interval half{rows.first, rows.count / 2};
    const uint64_t in_half = rows_at_edges(half.count, index_.forward().extend_by_each(bwt, half));
    branch.string = {{half.first, 0}, half.count};
    report_edges(thread, branch, in_half, bwt);
    branch.string = {{half.end(), 0}, rows.count - half.count};
    report_edges(thread, branch, edges - in_half, bwt);
  }

  void report_dead_end(ThreadId thread, const Branch& branch) {
    if (branch.edits == 0 && options_.report_dead_ends) report(thread, branch, PartialMatch::Kind::kDeadEnd);
  }

  void report(ThreadId thread, const Branch& branch, PartialMatch::Kind kind) {
    PartialMatch match{branch.string.rows(Direction::kForward),
                       plans_.request(branch.plan).read,
                       static_cast<int16_t>(branch.begin),
                       0,
                       kind,
                       kind == PartialMatch::Kind::kWhole ? branch.edits : uint8_t{0},
                       branch.strand,
                       0};
    // Unless a choice has to be made among matches, those that differ only in their spelling become one.
    if (options_.max_partials > 0 || !weighs_switch_) {
      match.offset = static_cast<int16_t>(branch.begin - branch.shift);
      match.length = branch.end - branch.begin;
      match.edits = branch.edits;
      match.segment = search_of(branch).steps[0].segment;
    }
    matches_.add(thread, match);
  }

  Engine& engine_;
  const Index& index_;
  const ReadSet& reads_;
  const PruningOptions& options_;
  const bool weighs_switch_;
  const uint32_t rare_length_;
  const bool reports_edges_;
  SearchPlans& plans_;
  ByRead<PartialMatch>& matches_;
  Sweep<Branch> leftward_;
  Sweep<Branch> rightward_;
};

PruningSearch::PruningSearch(Engine& engine, const Index& index, const ReadSet& reads,
                             const PruningOptions& options, uint64_t plan_bytes)
    : engine_(engine),
      index_(index),
      reads_(reads),
      options_(options),
      plan_bytes_(plan_bytes),
      reports_edges_(!options.gap_rules && has_short_run_of_ns(index)),
      claim_(engine, nullptr),
      requests_(engine.pool(), engine.threads(), 1, sizeof(SearchRequest)) {}

void PruningSearch::add(ThreadId thread, const SearchRequest& request) {
  std::memcpy(requests_.append<sizeof request>(thread, 0), &request, sizeof request);
}

void PruningSearch::run(ByRead<PartialMatch>& matches) {
  // With the index at hand, a few reads without a limit on branches are enough to keep the prefetches busy,
  // and their branches then stay in the cache.
  const bool in_small_groups = options_.max_partials == 0 && index_.forward().bwt_file().all_resident() &&
                               index_.reverse().bwt_file().all_resident();
  SearchPlans plans(options_, plan_bytes_,
                    in_small_groups ? kSmallGroup * engine_.threads() : size_t{1} << kReadIdBits);
  uint64_t waiting = requests_.size(0);
  plans.reset(waiting);
  const auto plan_and_run = [&](std::span<const std::byte> chunk) {
    for (const SearchRequest& request : records_in<SearchRequest>(chunk)) {
      plans.add(request, reads_.length(request.read));
      if (--waiting > 0 && !plans.full()) continue;
      if (options_.prunings.lower_bound) find_absent_substrings(engine_, index_.forward(), reads_, plans);
      Group(*this, plans, matches).run();
      plans.reset(waiting);
    }
  };
  for (ThreadId thread = 0; thread < engine_.threads(); ++thread)
    requests_.take(thread, 0).consume(plan_and_run);
}

}  // namespace shrew
