#pragma once

#include <memory>

#include "align/traceback.hpp"
#include "modes/common/description.hpp"
#include "modes/common/desk.hpp"

namespace shrew {

/// Maps the batches of one Desk.
class Mapper {
 public:
  /// How many results it has put off.
  enum class Held : uint8_t { kNone, kSome, kEnough };

  virtual ~Mapper() = default;

  /// Maps a new batch, and writes it or sets it aside.
  virtual void map(const BatchJob& job) = 0;
  [[nodiscard]] virtual Held held() const { return Held::kNone; }
  /// Finishes and writes all that it has put off.
  virtual void write_held() {}
};

/// One way of mapping, with all the options that can change its records.
class Mode {
 public:
  /// What the rest of a run has to know of it.
  struct Traits {
    uint32_t shortest_read = 0;  ///< Shorter reads are left unmapped.
    bool takes_colors = false;
    Protocol protocol = Protocol::kUntreated;  ///< Any other needs a converted index.
    bool uses_seed_table = false;              ///< If the index has one.
    bool maps_long_reads = false;              ///< Likewise. It takes no read that it cannot map.
    bool flags_proper_pairs = true;
    bool estimates_inserts = false;
    std::optional<InsertModel> given_inserts{};
    RecordStyle style{};
  };

  /// Its share of the plan of memory.
  struct Needs {
    SweepNeeds sweeps;
    uint64_t sweep_saving_bytes = 0;  ///< See JobNeeds.
    /// By default, for two open blocks of a ByRead and for tracing. The Verifier's buffers are freed before
    /// the output's are needed, and are no larger.
    uint64_t thread_bytes = 2 * kBlockSortBytes + Traceback::kOwnBytes;
    size_t longest_short_single = kLongestShortRead;  ///< See Batch.
  };

  virtual ~Mode() = default;

  [[nodiscard]] virtual Traits traits() const = 0;
  [[nodiscard]] virtual Needs needs(const IndexShape& shape, bool with_alts) const = 0;
  /// Adds its name and its options.
  virtual void describe(Description& description) const = 0;
  /// The mode and `desk` must outlive the result.
  [[nodiscard]] virtual std::unique_ptr<Mapper> make_mapper(Desk& desk) const = 0;
};

/// Each group of plans of the pruning search costs sweeps of its own, so a mode that runs that search on most
/// reads asks for this much more room for plans.
inline constexpr uint64_t kMorePlanBytes = 2 * kMiB;

}  // namespace shrew
