// Checks an FM-index against the text by walking LF between neighbouring ISA samples, all walks in one sweep.
// Invariant: the walks tile every piece, so each row of the BWT and each SA sample is checked.

#include "index/walk_check.hpp"

#include <numeric>

#include "core/error.hpp"
#include "core/hash.hpp"

namespace shrew {
namespace {

/// A walk cannot carry its text, so it carries a sum of hashes of what it should meet, and takes off the hash
/// of each thing that it does meet.
struct Walk {
  uint64_t row : kCoordinateBits;
  uint64_t low_sum : 23;
  uint64_t at_separator : 1;  ///< The row is a piece's empty suffix, just outside the piece.
  int64_t position : kCoordinateBits + 1;
  uint64_t high_sum : 23;

  [[nodiscard]] bool sums_to_zero() const { return low_sum == 0 && high_sum == 0; }
  void mix(uint64_t hash) {
    low_sum ^= hash;
    high_sum ^= hash >> 32;
  }
};
static_assert(sizeof(Walk) == 16);

uint64_t hash_of_base(int64_t position, Base base) { return scramble(position << 3 | base); }
uint64_t hash_of_row(Row row) { return scramble(row << 3 | 4); }
uint64_t hash_of_edge(Position position) { return scramble(position << 3 | 5); }
uint64_t hash_of_sample(uint64_t sample, Position position) { return scramble(scramble(sample) + position); }

class WalkCheck {
 public:
  WalkCheck(Engine& engine, const Index& index, Direction direction,
            const std::function<void(double)>& on_progress)
      : engine_(engine),
        index_(index),
        fm_(index.in(direction)),
        stride_(direction == Direction::kForward ? -1 : 1),
        on_progress_(on_progress),
        walks_(engine, fm_.bwt_file()),
        text_(index.file(IndexFile::kText)),
        isa_(fm_.isa_file()),
        totals_(engine.threads()) {}

  void run() {
    Row piece = 0;
    index_.reference().for_each_piece([&](Position begin, Position end) { add_piece(piece++, begin, end); });
    if (piece != index_.shape().pieces) fail(0);
    walk();

    FileView sa(fm_.sa_file());
    uint64_t sum = 0;
    for (uint64_t sample = 0; sample < index_.shape().sampled_rows[static_cast<size_t>(fm_.direction())];
         ++sample)
      sum += hash_of_sample(sample, fm_.sampled_position(sa, sample));
    for (const Totals& totals : totals_) sum -= totals.samples;
    if (sum != 0) throw Error("{} disagrees with the reference; build the index again", fm_.sa_file().name());
  }

 private:
  struct alignas(64) Totals {
    uint64_t samples = 0;
    uint64_t steps = 0;
  };

  /// Cuts the piece at its ISA samples. Both directions have the same cuts, and walk them opposite ways.
  void add_piece(Row piece, Position begin, Position end) {
    const bool forward = stride_ < 0;
    const ContigId contig = index_.reference().contig_at(begin);
    const auto base_at = [&](int64_t position) {
      constexpr int64_t kBasesAtOnce = 4 * (FileView::kMaxBytes - 1);
      if (span_.contig != contig || position < span_.begin || position >= span_.begin + span_.length) {
        span_ = {contig, position,
                 static_cast<uint32_t>(
                     std::min<int64_t>(kBasesAtOnce, index_.reference().end(contig) - position))};
        index_.reference().decode(span_, text_.at(index_.reference().extent_of(span_)), bases_);
      }
      return bases_[position - span_.begin];
    };
    const auto first = static_cast<int64_t>(begin);
    const auto last = static_cast<int64_t>(end) - 1;
    for (int64_t low = first - 1, high = 0; low <= last; low = high) {
      high = std::min<int64_t>(round_up(low + 1, kIsaStep), last + 1);
      const int64_t from = forward ? high : low;
      const int64_t to = forward ? low : high;
      const bool at_separator = from < first || from > last;
      Walk walk{at_separator ? piece : fm_.sampled_row(isa_, from), 0, at_separator, from, 0};
      walk.mix(to < first || to > last ? hash_of_edge(to - stride_) : hash_of_row(fm_.sampled_row(isa_, to)));
      for (int64_t at = std::max(first, forward ? low : low + 1);
           at <= std::min(last, forward ? high - 1 : high); ++at)
        walk.mix(hash_of_base(at, base_at(at)));
      walks_.add(waiting_ % engine_.threads(), FmIndex::offset_of(walk.row), walk);
      if (++waiting_ * sizeof(Walk) >= engine_.pool().limit_bytes() / 8 * 7) this->walk();
    }
  }

  void walk() {
    waiting_ = 0;
    walks_.run(
        [](const Walk& walk) {
          return FmIndex::needs({walk.row, 0});
        },
        [&](ThreadId thread, const Walk& walk, FileView& bwt) { step(thread, walk, bwt); });
  }

  void step(ThreadId thread, Walk walk, FileView& bwt) {
    if (++totals_[thread].steps % (1 << 22) == 0 && thread == 0) report_progress();
    const FmIndex::Predecessor before = fm_.step_back(bwt, walk.row);
    const bool should_have_sample =
        walk.at_separator == 0 && (walk.position & (fm_.sampling_step() - 1)) == 0;
    if (before.sample.has_value() != should_have_sample) fail(walk.position);
    if (before.sample) totals_[thread].samples += hash_of_sample(*before.sample, walk.position);

    if (before.piece_edge) {
      walk.mix(hash_of_edge(*before.piece_edge));
    } else {
      walk.position += stride_;
      walk.row = before.row;
      walk.at_separator = 0;
      walk.mix(hash_of_base(walk.position, before.base));
      if (walk.position % kIsaStep != 0) return walks_.add(thread, FmIndex::offset_of(walk.row), walk);
      walk.mix(hash_of_row(walk.row));
    }
    if (!walk.sums_to_zero()) fail(walk.position);
  }

  [[gnu::noinline]] void report_progress() const {
    on_progress_(static_cast<double>(totals_[0].steps * totals_.size()) /
                 static_cast<double>(index_.shape().rows()));
  }

  [[noreturn, gnu::noinline]] void fail(int64_t position) const {
    const Reference& reference = index_.reference();
    const ContigId contig = reference.contig_at(std::max<int64_t>(0, position));
    throw Error("{} disagrees with the reference near {}:{}; build the index again", fm_.bwt_file().name(),
                reference.name(contig), position - static_cast<int64_t>(reference.begin(contig)) + 1);
  }

  Engine& engine_;
  const Index& index_;
  const FmIndex& fm_;
  const int stride_;
  const std::function<void(double)>& on_progress_;
  Sweep<Walk> walks_;
  uint64_t waiting_ = 0;
  FileView text_;
  FileView isa_;
  TextSpan span_;
  std::vector<Base> bases_;
  std::vector<Totals> totals_;
};

}  // namespace

void check_by_walking(Engine& engine, const Index& index, Direction direction,
                      const std::function<void(double)>& on_progress) {
  WalkCheck(engine, index, direction, on_progress).run();
}

}  // namespace shrew
