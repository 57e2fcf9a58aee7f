#include "sweep/chunk_queues.hpp"

#include <algorithm>
#include <utility>

#include "core/cpu.hpp"
#include "sweep/record_packing.hpp"

namespace shrew {

ChunkList& ChunkList::operator=(ChunkList&& other) noexcept {
  std::swap(pool_, other.pool_);
  std::swap(chunk_bytes_, other.chunk_bytes_);
  std::swap(open_bytes_, other.open_bytes_);
  std::swap(open_, other.open_);
  std::swap(first_full_, other.first_full_);
  std::swap(full_count_, other.full_count_);
  std::swap(spilled_bytes_, other.spilled_bytes_);
  std::swap(spilled_, other.spilled_);
  return *this;
}

ChunkList::~ChunkList() {
  if (open_ != ChunkPool::kNone) pool_->release(open_);
  while (first_full_ != ChunkPool::kNone)
    pool_->release(std::exchange(first_full_, pool_->next(first_full_)));
  release_spilled();
}

void ChunkList::peek(const Visitor& visit) const {
  if (open_ != ChunkPool::kNone) visit({pool_->data(open_), open_bytes_});
  for (ChunkPool::Id chunk = first_full_; chunk != ChunkPool::kNone; chunk = pool_->next(chunk))
    visit({pool_->data(chunk), chunk_bytes_});
  if (!spilled_.empty()) visit_spilled(visit);
}

void ChunkList::consume(const Visitor& visit) {
  if (open_ != ChunkPool::kNone) {
    visit({pool_->data(open_), std::exchange(open_bytes_, 0)});
    pool_->release(std::exchange(open_, ChunkPool::kNone));
  }
  for (; full_count_ > 0; --full_count_) {
    const ChunkPool::Id following = pool_->next(first_full_);
    if (following != ChunkPool::kNone)  // The hardware's prefetcher does not follow a list from page to page.
      for (size_t line = 0; line < 8; ++line) prefetch_line(pool_->data(following) + 64 * line);
    visit({pool_->data(first_full_), chunk_bytes_});
    pool_->release(std::exchange(first_full_, following));
  }
  if (!spilled_.empty()) visit_spilled(visit);
  release_spilled();
}

/// Extents may be as short as a page, so several are read at once.
void ChunkList::visit_spilled(const Visitor& visit) const {
  constexpr size_t kPagesAtOnce = 32;
  alignas(kPageBytes) std::array<std::byte, kPagesAtOnce * kPageBytes> buffer;
  std::array<uint64_t, kPagesAtOnce> pages{};
  std::array<size_t, kPagesAtOnce> sizes{};
  size_t count = 0;
  const auto visit_listed = [&] {
    pool_->read_spilled(std::span(pages).first(count), buffer.data());
    for (size_t i = 0; i < count; ++i) {
      const std::byte* const page = &buffer[i * kPageBytes];
      sizes[i] > 0 ? visit({page, sizes[i]}) : unpack_records(page, visit);
    }
    count = 0;
  };
  for (const SpilledPages spill : spilled_) {
    for (uint64_t page = 0; page < spill.pages; ++page) {
      pages[count] = spill.first_page + page;
      sizes[count] = spill.bytes_in_each;
      if (++count == kPagesAtOnce) visit_listed();
    }
  }
  visit_listed();
}

void ChunkList::release_spilled() {
  for (const SpilledPages spill : spilled_)
    pool_->release_spilled(spill.first_page * kPageBytes, spill.pages * kPageBytes);
  spilled_.clear();
  spilled_bytes_ = 0;
}

ChunkQueues::ChunkQueues(ChunkPool& pool, unsigned threads, size_t queues, size_t record_bytes, Reuse reuse)
    : pool_(pool),
      reuse_(reuse),
      record_bytes_(record_bytes),
      chunk_bytes_(round_down(kPageBytes, record_bytes)),
      threads_(threads) {
  for (ThreadQueues& thread : threads_) {
    thread.tails.resize(queues);
    thread.lists.resize(queues);
  }
  pool.join(*this);
}

void ChunkQueues::make_room(uint64_t bytes) {
  for (const Reuse reuse : {Reuse::kOnce, Reuse::kOften})
    for (ChunkQueues* other : pool_.sets())
      if (other != this && other->reuse_ == reuse) other->spill_until_free(bytes);
}

void ChunkQueues::make_room_for_stage(ChunkPool& pool) {
  for (ChunkQueues* set : pool.sets())
    set->spill_until_free(std::min(pool.limit_bytes() / 2, pool.spilled_bytes() / 2));
}

void ChunkQueues::spill_until_free(uint64_t bytes) {
  while (pool_.free_bytes() < bytes) {
    ThreadQueues& fullest = *std::ranges::max_element(
        threads_, {}, [](const ThreadQueues& own) { return own.full_count.load(); });
    if (fullest.full_count < kLeastSpill) return;
    spill(fullest);
  }
}

uint64_t ChunkQueues::size(size_t queue) const {
  uint64_t bytes = 0;
  for (const ThreadQueues& thread : threads_) {
    const ChunkList& list = thread.lists[queue];
    bytes += list.bytes() - list.open_bytes_ + filled_bytes(thread.tails[queue]);
  }
  return bytes / record_bytes_;
}

bool ChunkQueues::has_spilled(size_t queue) const {
  return std::ranges::any_of(
      threads_, [&](const ThreadQueues& thread) { return !thread.lists[queue].spilled_.empty(); });
}

void ChunkQueues::peek(size_t queue, const ChunkList::Visitor& visit) {
  for (ThreadQueues& thread : threads_) {
    thread.lists[queue].open_bytes_ = filled_bytes(thread.tails[queue]);
    thread.lists[queue].peek(visit);
  }
}

ChunkList ChunkQueues::take(ThreadId thread, size_t queue) {
  ThreadQueues& own = threads_[thread];
  ChunkList list = std::move(own.lists[queue]);
  list.open_bytes_ = filled_bytes(std::exchange(own.tails[queue], {}));
  own.full_count -= list.full_count_;
  own.open_count -= list.open_ != ChunkPool::kNone ? 1 : 0;
  return list;
}

void ChunkQueues::open_chunk(ThreadId thread, size_t queue) {
  ThreadQueues& own = threads_[thread];
  ChunkList& list = own.lists[queue];
  list.pool_ = &pool_;
  list.chunk_bytes_ = chunk_bytes_;
  own.tails[queue] = {};
  if (list.open_ != ChunkPool::kNone) {
    pool_.next(list.open_) = list.first_full_;
    list.first_full_ = std::exchange(list.open_, ChunkPool::kNone);
    ++list.full_count_;
    ++own.full_count;
    --own.open_count;
  }
  if (pool_.should_spill(reuse_) && own.full_count >= kLeastSpill) spill(own);
  if (pool_.is_exhausted() && own.open_count >= kLeastOpen) spill_open_chunks(own);
  list.open_ = pool_.acquire();
  ++own.open_count;
  own.tails[queue] = {pool_.data(list.open_), pool_.data(list.open_) + chunk_bytes_};
}

void ChunkQueues::spill(ThreadQueues& own) {
  // The longest lists give the longest extents, which are the quickest to read back.
  std::vector<ChunkList*> longest_first;
  for (ChunkList& list : own.lists)
    if (list.full_count_ > 0) longest_first.push_back(&list);
  std::ranges::sort(longest_first, std::greater{}, [](const ChunkList* list) { return list->full_count_; });

  constexpr uint64_t kMostSpill = 8192;
  const uint64_t wanted = std::clamp(own.full_count / 8, kLeastSpill, kMostSpill);
  std::vector<std::byte*> chunks;
  std::vector<std::pair<ChunkList*, ChunkList::SpilledPages>> shares;
  uint64_t taken = 0;
  for (ChunkList* list : longest_first) {
    const uint64_t count = std::min(list->full_count_, kMostSpill);
    for (uint64_t i = 0; i < count; ++i)
      chunks.push_back(pool_.data(std::exchange(list->first_full_, pool_.next(list->first_full_))));
    list->full_count_ -= count;
    list->spilled_bytes_ += count * chunk_bytes_;
    const uint64_t packed = pack_records(std::span(chunks).last(count), chunk_bytes_, record_bytes_);
    const uint64_t pages = packed > 0 ? packed : count;
    for (uint64_t i = pages; i < count; ++i, chunks.pop_back()) pool_.release(pool_.id_of(chunks.back()));
    shares.push_back({list, {0, pages, packed > 0 ? 0 : chunk_bytes_}});
    if ((taken += count) >= wanted) break;
  }
  own.full_count -= taken;

  uint64_t page = pool_.spill(chunks) / kPageBytes;
  for (auto [list, share] : shares) {
    share.first_page = std::exchange(page, page + share.pages);
    list->spilled_.push_back(share);
  }
}

/// A last resort, which wastes much of each page. It lets a plan provide for the usual and not the worst.
void ChunkQueues::spill_open_chunks(ThreadQueues& own) {
  std::vector<size_t> fullest_first;
  for (size_t queue = 0; queue < own.lists.size(); ++queue)
    if (own.lists[queue].open_ != ChunkPool::kNone) fullest_first.push_back(queue);
  std::ranges::sort(fullest_first, std::greater{},
                    [&](size_t queue) { return filled_bytes(own.tails[queue]); });
  fullest_first.resize(std::min<size_t>(fullest_first.size(), kLeastSpill));

  std::vector<std::byte*> chunks(fullest_first.size());
  std::ranges::transform(fullest_first, chunks.begin(),
                         [&](size_t queue) { return pool_.data(own.lists[queue].open_); });
  uint64_t page = pool_.spill(chunks) / kPageBytes;
  own.open_count -= chunks.size();
  for (const size_t queue : fullest_first) {
    ChunkList& list = own.lists[queue];
    const uint32_t bytes = filled_bytes(std::exchange(own.tails[queue], {}));
    list.open_ = ChunkPool::kNone;
    list.spilled_.push_back({page++, 1, bytes});
    list.spilled_bytes_ += bytes;
  }
}

}  // namespace shrew
