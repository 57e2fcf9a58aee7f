#pragma once

#include <optional>

#include "core/observer.hpp"
#include "input/spooled_reads.hpp"

namespace shrew {

/// Passes a stream of reads on and keeps a digest of them, so that a later run can tell whether it has been
/// given the same ones, and pass over them.
class TrackedReads final : public ReadStream {
 public:
  static constexpr uint64_t kMemoryBytes = Spool::kMemoryBytes + 2 * kMiB;

  struct Mark {
    uint64_t taken = 0;  ///< Reads or pairs.
    uint64_t digest = 0;
    uint64_t has_ended = 0;

    bool operator==(const Mark&) const = default;
  };

  explicit TrackedReads(ReadStream& source) : source_(source) {}

  [[nodiscard]] bool may_pair() const override { return source_.may_pair(); }
  [[nodiscard]] bool paired() const override { return source_.paired(); }
  [[nodiscard]] uint32_t next(ReadRecord& read, ReadRecord& mate) override;
  [[nodiscard]] double fraction_read() const override { return source_.fraction_read(); }
  [[nodiscard]] Mark mark() const { return mark_; }

  /// Reads from the start up to `mark`, and tells whether those were the same reads. They are copied to
  /// `spool`, if there is one and the disk has room.
  [[nodiscard]] bool skip_to(Mark mark, std::optional<Spool> spool, Observer& observer);
  /// After they were not: goes back to the start, if they were copied.
  [[nodiscard]] bool rewind();

 private:
  ReadStream& source_;
  Mark mark_;
  std::string packed_;
  std::optional<SpooledReads> skipped_;
  bool replays_ = false;
};

}  // namespace shrew
