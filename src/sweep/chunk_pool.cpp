#include "sweep/chunk_pool.hpp"

#include <algorithm>
#include <stdexcept>
#include <utility>

namespace shrew {
namespace {

/// Giving space back costs a system call for each extent, which only a large file is worth.
constexpr uint64_t kDiscardAboveBytes = 1 * kGiB;

}  // namespace

ChunkPool::ChunkPool(uint64_t limit_bytes, uint64_t reserve_bytes, uint64_t cushion_bytes,
                     std::filesystem::path scratch_dir, Caching caching)
    : limit_(limit_bytes / kPageBytes),
      reserve_(divide_up(reserve_bytes, kPageBytes)),
      cushion_(cushion_bytes / kPageBytes),
      scratch_dir_(std::move(scratch_dir)),
      caching_(caching) {
  map_memory();
}

void ChunkPool::set_limit(uint64_t bytes) {
  if (in_use_ > 0) throw std::logic_error("a pool was resized while it was in use");
  if (std::exchange(limit_, bytes / kPageBytes) != bytes / kPageBytes) map_memory();
}

void ChunkPool::map_memory() {
  const uint64_t chunks = limit_ + cushion_ + reserve_;
  memory_ = {};  // First, since a limit on address space may have no room for both.
  memory_ = MemoryMap(chunks * kPageBytes, MemoryMap::Pages::kHuge);
  links_ = MemoryMap(chunks * sizeof(Id));
  first_free_ = kNone;
  first_untouched_ = 0;
}

ChunkPool::Id ChunkPool::acquire() {
  const std::scoped_lock lock(mutex_);
  Id chunk = first_free_;
  if (chunk != kNone) {
    first_free_ = next(chunk);
  } else if (first_untouched_ < memory_.size() / kPageBytes) {
    chunk = first_untouched_++;
  } else {
    throw std::logic_error("the queues need more chunks than were reserved for them");
  }
  peak_bytes_ = std::max(peak_bytes_, ++in_use_ * kPageBytes + now_spilled_);
  return chunk;
}

void ChunkPool::release(Id chunk) {
  const std::scoped_lock lock(mutex_);
  next(chunk) = std::exchange(first_free_, chunk);
  --in_use_;
}

void ChunkPool::join(ChunkQueues& set) {
  const std::scoped_lock lock(mutex_);
  sets_.push_back(&set);
}

void ChunkPool::leave(ChunkQueues& set) {
  const std::scoped_lock lock(mutex_);
  std::erase(sets_, &set);
}

uint64_t ChunkPool::spill(std::span<std::byte* const> chunks) {
  const uint64_t bytes = chunks.size() * kPageBytes;
  uint64_t offset = 0;
  {
    const std::scoped_lock lock(mutex_);
    if (!scratch_.is_open()) scratch_ = File::scratch(scratch_dir_, caching_);
    offset = std::exchange(scratch_end_, scratch_end_ + bytes);
    now_spilled_ += bytes;
    total_spilled_ += bytes;
  }
  scratch_.write_pages(offset, chunks);
  for (const std::byte* chunk : chunks) release(id_of(chunk));
  return offset;
}

void ChunkPool::release_spilled(uint64_t offset, uint64_t bytes) {
  if (offset > kDiscardAboveBytes) scratch_.discard(offset, bytes);
  const std::scoped_lock lock(mutex_);
  now_spilled_ -= bytes;
  if (now_spilled_ == 0) scratch_end_ = 0;
}

uint64_t ChunkPool::take_peak_bytes() {
  const std::scoped_lock lock(mutex_);
  return std::exchange(peak_bytes_, 0);
}

}  // namespace shrew
