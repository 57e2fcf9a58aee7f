// Finds the string and offset of each sampled row, with one LF step for each row of the BWT. A walk for each
// string would be a few long chains. So walks also start at many of the samples, and each ends where the next
// begins. Invariant: every row is passed by exactly one walk, so their lengths add up to the offsets.

#include "runs_build/sample_walk.hpp"

#include "core/error.hpp"

namespace shrew {
namespace {

constexpr uint64_t kLeastWalks = 64 * 1024;
constexpr uint64_t kMostWalks = 4 * kMiB;

struct Walk {
  Row row;
  uint64_t steps;
  uint64_t start;  ///< Walks are numbered from those of the sentinels on.
};

/// What became of one walk.
struct Leg {
  uint64_t steps =
      0;  ///< To the next walk's row, or to the start of the string. Later, the offset of its own row.
  uint64_t next = 0;  ///< A walk, or kStart and a sentinel of the BWT. Later, its string.

  static constexpr uint64_t kStart = uint64_t{1} << 63;
};

struct PassedSample {
  uint64_t sample;
  uint64_t steps;
  uint64_t walk;
};

class SampleWalk {
 public:
  SampleWalk(Engine& engine, const RunBwt& bwt, const SsaHeader& header, uint64_t memory)
      : engine_(engine),
        bwt_(bwt),
        header_(header),
        spare_bytes_(memory - least_sampling_bytes(header.strings) + 2 * kLeastWalks * sizeof(Leg)),
        spacing_(std::bit_ceil(
            divide_up(header.samples + 1, std::min(kMostWalks, spare_bytes_ / 2 / sizeof(Leg))))),
        samples_at_once_(spare_bytes_ / 2 / sizeof(uint64_t)),
        legs_(header.strings + divide_up(header.samples, spacing_)),
        passed_(engine.pool(), engine.threads(), header.samples / samples_at_once_ + 1,
                sizeof(PassedSample)) {}

  void walk(const std::function<void(uint64_t)>& on_progress) {
    // The tasks of a resident BWT should stay in the cache. Out of core, the more the better.
    const uint64_t at_once =
        bwt_.bwt_file().all_resident() ? 4096 * uint64_t{engine_.threads()} : legs_.size();
    Sweep<Walk> walks(engine_, bwt_.bwt_file());
    for (uint64_t first = 0; first < legs_.size(); first += at_once) {
      for (uint64_t start = first; start < std::min<uint64_t>(first + at_once, legs_.size()); ++start) {
        const Row row =
            start < header_.strings ? start : header_.row_of((start - header_.strings) * spacing_);
        walks.add(start % engine_.threads(), bwt_.offset_of(row), {row, 0, start});
      }
      walks.run(
          [&](const Walk& walk) {
            return bwt_.needs({walk.row, 0});
          },
          [&](ThreadId thread, const Walk& walk, FileView& view) {
            if (const std::optional<Row> row = step(thread, walk, view))
              return walks.add(thread, bwt_.offset_of(*row), {*row, walk.steps + 1, walk.start});
            constexpr uint64_t kWalksPerReport = 1024;
            if (walk.start % kWalksPerReport == 0)
              on_progress(kWalksPerReport * bwt_.all_rows().count / legs_.size());
          });
    }
  }

  /// Turns each leg into the place of its row, and writes the strings of the sentinels.
  std::vector<uint64_t> join_legs(PagedWriter& out) {
    std::vector<uint64_t> lengths(header_.strings);
    std::vector<uint64_t> string_of_sentinel(header_.strings);
    uint64_t joined = 0;
    for (uint64_t string = 0; string < header_.strings; ++string) {
      for (uint64_t walk = string; walk < Leg::kStart; walk = legs_[walk].next) {
        if (++joined > legs_.size()) bwt_.refuse("it is no BWT");
        lengths[string] += legs_[walk].steps;
      }
      uint64_t walk = string;
      for (uint64_t offset = lengths[string]; walk < Leg::kStart;) {
        const Leg leg = std::exchange(legs_[walk], {offset, string});
        offset -= leg.steps;
        walk = leg.next;
      }
      string_of_sentinel[walk - Leg::kStart] = string;
    }
    if (joined != legs_.size()) bwt_.refuse("it is no BWT");
    out.append(std::as_bytes(std::span(string_of_sentinel)));
    return lengths;
  }

  void write(PagedWriter& out) {
    const MappedArray<uint64_t> samples(std::min(samples_at_once_, header_.samples + 1));
    for (size_t queue = 0; queue < passed_.queues(); ++queue) {
      const uint64_t first = queue * samples_at_once_;
      for (ThreadId thread = 0; thread < engine_.threads(); ++thread)
        passed_.take(thread, queue).consume([&](std::span<const std::byte> chunk) {
          for (const PassedSample& passed : records_in<PassedSample>(chunk)) {
            const Leg& place = legs_[passed.walk];
            samples[passed.sample - first] = (place.steps - passed.steps) << header_.string_bits | place.next;
          }
        });
      out.append(std::as_bytes(samples.first(std::min(samples_at_once_, header_.samples - first))));
    }
  }

 private:
  /// The next row, unless the walk is over.
  std::optional<Row> step(ThreadId thread, const Walk& walk, FileView& view) {
    if (header_.is_sampled(walk.row)) {
      const PassedSample passed{header_.sample_of(walk.row), walk.steps, walk.start};
      if (walk.steps > 0 && passed.sample % spacing_ == 0) {
        legs_[walk.start] = {walk.steps, header_.strings + passed.sample / spacing_};
        return std::nullopt;
      }
      std::memcpy(passed_.append<sizeof passed>(thread, passed.sample / samples_at_once_), &passed,
                  sizeof passed);
    }
    if (walk.steps > bwt_.all_rows().count) bwt_.refuse("a walk runs in a circle");
    const RunBwt::Predecessor before = bwt_.step_back(view, walk.row);
    if (before.symbol != kSentinel) return before.row;
    legs_[walk.start] = {walk.steps, Leg::kStart + before.row};
    return std::nullopt;
  }

  Engine& engine_;
  const RunBwt& bwt_;
  const SsaHeader& header_;
  const uint64_t spare_bytes_;
  const uint64_t spacing_;  ///< Of the samples at which walks start.
  const uint64_t samples_at_once_;
  MappedArray<Leg> legs_;
  ChunkQueues passed_;
};

}  // namespace

uint64_t least_sampling_bytes(uint64_t strings) {
  return strings * (sizeof(Leg) + 2 * sizeof(uint64_t)) + 2 * kLeastWalks * sizeof(Leg);
}

std::vector<uint64_t> write_samples(Engine& engine, const RunBwt& bwt, const SsaHeader& header,
                                    uint64_t memory, PagedWriter& out,
                                    const std::function<void(uint64_t)>& on_progress) {
  SampleWalk walk(engine, bwt, header, memory);
  walk.walk(on_progress);
  out.append(header.bytes());
  std::vector<uint64_t> lengths = walk.join_legs(out);
  walk.write(out);
  return lengths;
}

}  // namespace shrew
