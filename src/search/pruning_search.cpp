// The search of Salavert et al. (2015). With e edits in e + 1 segments, one segment is exact. Each in turn is
// matched, and then extended with edits to both ends of the read. Invariant: a pruning drops a branch only if
// another branch finds the same place with no more edits.

#include "search/pruning_search.hpp"

#include "search/lower_bound.hpp"
#include "search/search_plans.hpp"

namespace shrew {
namespace {

enum class Edit : uint8_t { kNone, kMismatch, kInsertion, kDeletion };

/// A partial alignment: the read's bases from `begin` to `end`, and where they occur with `edits` edits.
struct Branch {
  BiInterval string;
  SearchPlans::Id plan;
  uint16_t begin;
  uint16_t end;
  uint16_t boundary;  ///< Where the segment that is being crossed ends, in the direction of travel.
  uint8_t exact_segment;
  uint8_t segment;  ///< The one being crossed.
  uint8_t edits;
  int8_t shift;  ///< Deletions less insertions on the left of the exact segment.
  Strand strand : 1;
  bool segment_has_edit : 1;
  Edit last_edit : 2;  ///< That of the latest step.
  Base displaced;  ///< The reference base of that mismatch or deletion, or the read base of that insertion.
};
static_assert(sizeof(Branch) == 40);

}  // namespace

class PruningSearch::Group {
 public:
  Group(const PruningSearch& search, SearchPlans& plans, ByRead<PartialMatch>& matches)
      : engine_(search.engine_),
        index_(search.index_),
        reads_(search.reads_),
        options_(search.options_),
        plans_(plans),
        matches_(matches),
        leftward_(engine_, index_.forward().bwt_file()),
        rightward_(engine_, index_.reverse().bwt_file()) {}

  void run() {
    engine_.workers().run([&](ThreadId thread) {
      for (SearchPlans::Id plan = thread; plan < plans_.size(); plan += engine_.threads())
        for (const Strand strand : kStrands)
          for (SegmentMask left = plans_.request(plan).searched[strand]; left != 0; left &= left - 1)
            start(thread, plan, strand, std::countr_zero(left));
    });
    sweep<Direction::kForward>(leftward_);
    sweep<Direction::kReverse>(rightward_);
    for (SearchPlans::Id plan = 0; plan < plans_.size(); ++plan)
      if (const auto edits = static_cast<uint8_t>(plans_.overflow(plan)); edits <= plans_.request(plan).edits)
        matches_.add(0, {{}, plans_.request(plan).read, 0, 0, PartialMatch::Kind::kOverflow, edits, {}, 0});
  }

 private:
  void start(ThreadId thread, SearchPlans::Id plan, Strand strand, uint32_t segment) {
    Branch branch{};
    branch.string.count = index_.shape().rows();
    branch.plan = plan;
    branch.begin = branch.end = plans_.segment_begin(plan, segment + 1);
    branch.boundary = plans_.segment_begin(plan, segment);
    branch.exact_segment = branch.segment = segment;
    branch.strand = strand;
    if (edits_to_come(branch) > plans_.request(plan).edits) return;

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
                     if (!depth_first || (kDirection == Direction::kForward && branch.begin == 0) ||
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

    if (branch.edits < request.edits && branch.segment != branch.exact_segment &&
        (matching != branch.string.count || !options_.prunings.branch_where_interval_shrinks))
      fork(thread, branch, base, next);

    if (matching == 0) {
      if (branch.segment != branch.exact_segment) report_dead_end(thread, branch);
      return false;
    }
    branch.string = next[base];
    branch.last_edit = Edit::kNone;
    kLeftward ? --branch.begin : ++branch.end;
    return advance(thread, branch);
  }

  void fork(ThreadId thread, const Branch& parent, Base base,
            const std::array<BiInterval, kBaseCount>& next) {
    const bool leftward = parent.begin > 0;
    Branch child = parent;
    ++child.edits;
    child.segment_has_edit = true;
    if (child.edits >= plans_.overflow(child.plan)) return;

    const auto open = [&](Branch branch, Edit edit, const BiInterval& string, Base displaced) {
      if (string.count == 0 || is_wasteful(parent, edit, base, displaced)) return;
      branch.string = string;
      branch.last_edit = edit;
      branch.displaced = displaced;
      if (leftward) branch.shift += edit == Edit::kDeletion ? 1 : edit == Edit::kInsertion ? -1 : 0;
      if (plans_.admit_branch(branch.plan, branch.edits, options_.max_partials) && advance(thread, branch))
        file(thread, branch);
    };
    if (is_viable(child))
      for (Base other = 0; other < kBaseCount; ++other)
        if (other != base || !options_.prunings.branch_where_interval_shrinks)
          open(child, Edit::kDeletion, next[other], other);
    leftward ? --child.begin : ++child.end;
    if (!is_viable(child)) return;
    open(child, Edit::kInsertion, parent.string, base);
    for (Base other = 0; other < kBaseCount; ++other)
      if (other != base) open(child, Edit::kMismatch, next[other], other);
  }

  /// Whether `edit`, after the parent's last, makes a pair that one edit and a match would replace.
  [[nodiscard]] bool is_wasteful(const Branch& parent, Edit edit, Base read_base, Base displaced) const {
    if (!options_.prunings.no_wasteful_error_pairs) return false;
    switch (parent.last_edit) {
      case Edit::kNone:
        return false;
      case Edit::kInsertion:
        return edit == Edit::kDeletion || (edit == Edit::kMismatch && displaced == parent.displaced);
      case Edit::kDeletion:
        return edit == Edit::kInsertion || (edit == Edit::kMismatch && read_base == parent.displaced);
      case Edit::kMismatch:
        return (edit == Edit::kInsertion && read_base == parent.displaced) ||
               (edit == Edit::kDeletion && displaced == last_read_base(parent));
    }
    return false;
  }

  [[nodiscard]] Base last_read_base(const Branch& branch) const {
    return reads_.base(plans_.request(branch.plan).read, branch.strand,
                       branch.begin > 0 ? branch.begin : branch.end - 1);
  }

  /// The segments in which an alignment that no earlier search has found must have an edit.
  [[nodiscard]] SegmentMask must_have_edit(const Branch& branch) const {
    if (!options_.prunings.earlier_segments_hold_errors) return 0;
    const SearchRequest& request = plans_.request(branch.plan);
    return request.followed[branch.strand] |
           (request.searched[branch.strand] & low_bits(branch.exact_segment));
  }

  /// A lower bound on the edits outside the matched bases, leaving aside the segment being crossed.
  [[nodiscard]] uint32_t edits_to_come(const Branch& branch) const {
    const uint64_t marked = must_have_edit(branch);
    const uint32_t on_left = branch.begin > 0 ? std::popcount(marked & low_bits(branch.segment)) : 0;
    const uint32_t on_right = std::popcount(marked >> (std::max(branch.segment, branch.exact_segment) + 1));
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
    const bool leftward = branch.segment <= branch.exact_segment;
    if ((leftward ? branch.begin : branch.end) == branch.boundary) [[unlikely]] {
      if (!branch.segment_has_edit && (must_have_edit(branch) >> branch.segment & 1) != 0) {
        report_dead_end(thread, branch);
        return false;
      }
      if (branch.begin == 0 && branch.end == plans_.length(branch.plan)) {
        report(thread, branch, PartialMatch::Kind::kMatch);
        return false;
      }
      branch.segment_has_edit = false;
      if (branch.begin > 0) {
        branch.boundary = plans_.segment_begin(branch.plan, --branch.segment);
      } else {
        if (leftward) branch.last_edit = Edit::kNone;
        branch.segment = std::max(branch.segment, branch.exact_segment) + 1;
        branch.boundary = plans_.segment_begin(branch.plan, branch.segment + 1);
      }
    }
    if (branch.string.count > text_switch(branch) || branch.begin == branch.end) return true;
    report(thread, branch, PartialMatch::Kind::kMatch);
    return false;
  }

  [[nodiscard]] uint64_t text_switch(const Branch& branch) const {
    const uint64_t plain = options_.text_switch;
    if (options_.highest_text_switch <= plain || branch.segment == branch.exact_segment) return plain;
    const uint32_t spare = std::min<uint32_t>(plans_.request(branch.plan).edits - branch.edits, 10);
    return std::min(plain << 4 * spare, options_.highest_text_switch);
  }

  void file(ThreadId thread, const Branch& branch) {
    const bool leftward = branch.begin > 0;
    const Row row = branch.string.rows(leftward ? Direction::kForward : Direction::kReverse).first;
    (leftward ? leftward_ : rightward_).add(thread, FmIndex::offset_of(row), branch);
  }

  void report_dead_end(ThreadId thread, const Branch& branch) {
    if (branch.edits == 0 && options_.report_dead_ends) report(thread, branch, PartialMatch::Kind::kDeadEnd);
  }

  void report(ThreadId thread, const Branch& branch, PartialMatch::Kind kind) {
    matches_.add(thread, {branch.string.rows(Direction::kForward), plans_.request(branch.plan).read,
                          static_cast<int16_t>(branch.begin - branch.shift),
                          static_cast<uint16_t>(branch.end - branch.begin), kind, branch.edits, branch.strand,
                          branch.exact_segment});
  }

  Engine& engine_;
  const Index& index_;
  const ReadSet& reads_;
  const PruningOptions& options_;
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
      requests_(engine.pool(), engine.threads(), 1, sizeof(SearchRequest)) {}

void PruningSearch::add(ThreadId thread, const SearchRequest& request) {
  std::memcpy(requests_.append<sizeof request>(thread, 0), &request, sizeof request);
}

void PruningSearch::run(ByRead<PartialMatch>& matches) {
  SearchPlans plans(options_.most_edits, plan_bytes_);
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
