// The second round of searching takes as many sweeps as the first, for a hundredth of the reads. So out of
// core those stragglers wait until many batches' worth can share one. The bases and placements of all other
// reads wait with them, which take a third of what their records would. Invariant: the output is the same,
// and in the same order, as if nothing had waited.

#pragma once

#include "modes/best/rounds.hpp"
#include "stream/spool.hpp"

namespace shrew {

/// Stragglers, and the results that have to wait for them. All of it is in scratch.
class Backlog {
 public:
  static constexpr uint64_t kMemoryBytes = 4 * Spool::kPlainMemoryBytes + 1 * kMiB;

  /// A batch whose placements have their text.
  struct Mapped {
    const BatchJob& job;
    const Batch& batch;
    Results<Placement>& results;
    uint64_t number;       ///< Among the batches that are held.
    const Midway* midway;  ///< None for a batch of stragglers that has had its second round.
  };

  explicit Backlog(const EngineOptions& engine);

  /// Describes one block in `text`, which `pass_on` may empty whenever it has grown large. On any thread.
  static void describe(const Mapped& mapped, size_t block, OutputText& text,
                       const std::function<void()>& pass_on);
  /// Takes those descriptions in order: first of whole batches, and then of their stragglers.
  void hold(const OutputText& text);
  [[nodiscard]] uint64_t held_bytes() const { return held_bytes_; }
  [[nodiscard]] uint64_t straggling_reads() const { return straggling_reads_; }

  /// Fills `batch` with the next stragglers. False if none is left.
  [[nodiscard]] bool load_stragglers(Batch& batch);
  /// Puts back what the first round found of those reads.
  [[nodiscard]] Midway load_findings(const BatchJob& job, Results<Placement>& results);

  /// Once all stragglers are held again, these two give back all reads in order. `batch` is the one that has
  /// kept their texts. It gets up to `most_blocks`, and `results` gets their placements.
  [[nodiscard]] bool has_results() { return next_item().has_value(); }
  void load_results(size_t most_blocks, uint32_t mates, Batch& batch, Results<Placement>& results);

 private:
  enum class Item : uint8_t {
    kBlock,      ///< Where its text is.
    kRead,       ///< Its bases and its verdict.
    kPlacement,  ///< One of the last read or pair, and its text.
    kSwitch,     ///< The items go on in the other stream.
  };

  /// Items one after another.
  struct Stream {
    Spool spool;
    std::string piece;
    std::string_view unread;
  };

  static void describe_straggler(const Mapped& mapped, ReadId first, ByRead<Hit>::Block& hits,
                                 std::string& stragglers);
  /// It is left at the front of stream().
  [[nodiscard]] std::optional<Item> next_item();
  [[nodiscard]] Stream& stream() { return in_finished_ ? finished_ : held_; }

  Spool reads_;  ///< Of the stragglers.
  Spool findings_;
  Stream held_;
  Stream finished_;  ///< The stragglers after their second round.
  uint64_t held_bytes_ = 0;
  uint64_t straggling_reads_ = 0;
  uint64_t unloaded_ = 0;  ///< Of the reads or pairs that straggle.
  bool is_finishing_ = false;
  bool in_finished_ = false;
};

}  // namespace shrew
