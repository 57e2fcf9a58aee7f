#include "batch/tracked_reads.hpp"

#include "core/error.hpp"
#include "core/hash.hpp"
#include "sweep/page_checksum.hpp"

namespace shrew {

uint32_t TrackedReads::next(ReadRecord& read, ReadRecord& mate) {
  uint32_t count = replays_ && skipped_ ? skipped_->next(read, mate) : 0;
  if (count == 0 && replays_) skipped_.reset();
  if (count == 0) count = source_.next(read, mate);
  if (count == 0) {
    mark_.has_ended = 1;
    return 0;
  }
  packed_.clear();
  SpooledReads::pack(read, packed_);
  if (count == 2) SpooledReads::pack(mate, packed_);
  mark_.digest = scramble(mark_.digest) ^ checksum(std::as_bytes(std::span(packed_)));
  ++mark_.taken;
  return count;
}

bool TrackedReads::skip_to(Mark mark, std::optional<Spool> spool, Observer& observer) {
  constexpr uint64_t kReadsPerProgress = 1 << 14;
  if (spool) skipped_.emplace(std::move(*spool), may_pair());
  ReadRecord read;
  ReadRecord mate;
  while (mark_.taken < mark.taken + mark.has_ended && next(read, mate) > 0) {
    if (mark_.taken % kReadsPerProgress == 0) observer.progress("passing over the reads that are mapped", -1);
    try {
      if (skipped_) skipped_->add(packed_);
    } catch (const Error&) {  // The copy is only needed if the input has changed.
      skipped_.reset();
    }
  }
  if (mark_ == mark) skipped_.reset();
  return mark_ == mark;
}

bool TrackedReads::rewind() {
  mark_ = {};
  replays_ = true;
  return skipped_.has_value();
}

}  // namespace shrew
