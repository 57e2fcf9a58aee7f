#include "sweep/paged_writer.hpp"

#include <algorithm>
#include <utility>

#include "os/file_cursor.hpp"

namespace shrew {

PagedWriter::PagedWriter(File file) : file_(std::move(file)) {}

void PagedWriter::append(std::span<const std::byte> bytes) {
  while (!bytes.empty()) {
    if (used_ == kBufferBytes) flush();
    const size_t count = std::min<size_t>(bytes.size(), kBufferBytes - used_);
    std::memcpy(buffer_.data() + used_, bytes.data(), count);
    used_ += count;
    bytes = bytes.subspan(count);
  }
}

void PagedWriter::flush() {
  if (used_ == 0) return;
  const std::span<std::byte> pages = buffer_.bytes().first(round_up(used_, kPageBytes));
  std::ranges::fill(pages.subspan(used_), std::byte{0});
  for (size_t at = 0; at < pages.size(); at += kPageBytes) checksums_.push_back(page_checksum(&pages[at]));
  file_.write(flushed_, pages);
  flushed_ += pages.size();
  used_ = 0;
}

PagedFileInfo PagedWriter::commit() {
  const uint64_t data_bytes = size();
  flush();
  const std::vector<uint32_t> table = std::exchange(checksums_, {});
  const PagedFileInfo info{data_bytes, checksum(std::as_bytes(std::span(table)))};
  // Direct writes come in whole pages, so the table is padded too and then cut to size.
  append(std::as_bytes(std::span(table)));
  flush();
  file_.resize(info.file_bytes());
  file_.sync();
  file_.close();
  return info;
}

File PagedWriter::release() {
  flush();
  return std::move(file_);
}

std::optional<uint64_t> check_all_pages(const File& file) {
  const uint64_t pages = file.size() / (kPageBytes + sizeof(uint32_t));
  if (file.size() != pages * (kPageBytes + sizeof(uint32_t))) return std::nullopt;
  FileCursor cursor(file);
  std::vector<uint32_t> table(pages);
  for (uint64_t page = 0; page < pages; ++page)
    table[page] = page_checksum(cursor.at(page * kPageBytes, kPageBytes));
  for (uint64_t page = 0; page < pages; ++page)
    if (cursor.get<uint32_t>(pages * kPageBytes / sizeof(uint32_t) + page) != table[page])
      return std::nullopt;
  return checksum(std::as_bytes(std::span(table)));
}

}  // namespace shrew
