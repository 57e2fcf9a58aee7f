#include "sorting/pile_file.hpp"

#include <utility>

#include "core/error.hpp"

namespace shrew {

PileFile::PileFile(File file, unsigned threads)
    : file_(std::move(file)),
      waiting_(kMemoryBytes / 2),
      fetched_(kMostBgzfBytes + 2 * kPageBytes),
      pile_begin_(file_.size()),
      written_(pile_begin_),
      writer_([this](std::string_view block) { append(block); }, threads, BgzfWriter::Helpers::kOwn) {}

void PileFile::append(std::string_view block) {
  while (!block.empty()) {
    const size_t count = block.copy(&waiting_.as<char>()[waiting_bytes_], waiting_.size() - waiting_bytes_);
    block.remove_prefix(count);
    waiting_bytes_ += count;
    if (waiting_bytes_ == waiting_.size()) write_waiting();
  }
}

void PileFile::write_waiting() {
  const uint64_t bytes = round_up(std::exchange(waiting_bytes_, 0), kPageBytes);
  file_.write(written_, waiting_.bytes().first(bytes));
  written_ += bytes;
}

Extent PileFile::end_pile() {
  writer_.flush();
  const Extent pile{pile_begin_, written_ + waiting_bytes_ - pile_begin_};
  write_waiting();
  pile_begin_ = written_;
  return pile;
}

PileFile::Reader::Reader(const PileFile& piles, Extent pile, char* plain, bool discards)
    : piles_(&piles),
      next_(pile.offset),
      end_(pile.offset + pile.bytes),
      discarded_(discards ? next_ : end_),
      plain_(plain) {
  next_size_ = bgzf_block_size(fetch(kBgzfHeaderBytes));
}

std::string_view PileFile::Reader::fetch(size_t bytes) const {
  bytes = std::min<uint64_t>(bytes, end_ - next_);
  const uint64_t skipped = next_ % kPageBytes;
  piles_->file_.read(next_ - skipped, piles_->fetched_.bytes().first(round_up(skipped + bytes, kPageBytes)));
  return {&piles_->fetched_.as<char>()[skipped], bytes};
}

void PileFile::Reader::inflate_next() {
  // With the header of the one after it, so that each block takes one read.
  const std::string_view bytes = fetch(next_size_ + kBgzfHeaderBytes);
  const std::string_view block = bytes.substr(0, next_size_);
  if (block.size() <= kBgzfHeaderBytes || bgzf_plain_size(block) > kMostBgzfBytes ||
      !inflate_bgzf_block(block, plain_))
    throw Error("{} is damaged", piles_->file_.name());
  unread_ = {plain_, bgzf_plain_size(block)};
  next_ += block.size();
  next_size_ = bgzf_block_size(bytes.substr(block.size()));

  constexpr uint64_t kLeastDiscarded = 512 * kKiB;
  if (next_ < discarded_ + kLeastDiscarded) return;
  const uint64_t first = std::exchange(discarded_, round_down(next_, kPageBytes));
  piles_->discard({first, discarded_ - first});
}

void PileFile::Reader::read(std::span<char> into) {
  while (!into.empty()) {
    if (unread_.empty()) inflate_next();
    const size_t count = unread_.copy(into.data(), into.size());
    unread_.remove_prefix(count);
    into = into.subspan(count);
  }
}

}  // namespace shrew
