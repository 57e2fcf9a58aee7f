#include "stream/spool.hpp"

#include <isa-l/igzip_lib.h>

#include <algorithm>
#include <cstring>
#include <utility>

#include "core/error.hpp"
#include "stream/fields.hpp"

namespace shrew {
namespace {

// In the file, each compressed frame starts on a page of its own, with the size of its gzip data.
constexpr size_t kFrameBytes = Spool::kPlainMemoryBytes;
using FrameSize = uint32_t;

}  // namespace

Spool::Spool(const std::filesystem::path& scratch_dir, Caching caching, Packing packing)
    : Spool(File::scratch(scratch_dir, caching), packing) {}

Spool::Spool(Journal& journal, std::string name) : Spool(journal.open_scratch(name), Packing::kCompressed) {
  journal_ = &journal;
  name_ = std::move(name);
  offset_ = file_.size();
  if (std::string_view state = journal.state(name_); !state.empty()) texts_ = take_number<uint64_t>(state);
}

Spool::Spool(File file, Packing packing) : packing_(packing), file_(std::move(file)), plain_(kFrameBytes) {
  if (packing == Packing::kPlain) return;
  compressed_ = MemoryMap(kFrameBytes + kPageBytes);
  workspace_ = MemoryMap(ISAL_DEF_LVL1_DEFAULT);
}

void Spool::add(std::string_view text) {
  const uint64_t size = text.size();
  append({reinterpret_cast<const char*>(&size), sizeof size});
  append(text);
  ++texts_;
}

void Spool::checkpoint() {
  if (plain_bytes_ > 0) write_frame();
  std::string state;
  append_number(texts_, state);
  journal_->put_state(name_, std::move(state));
}

bool Spool::next(std::string& text) {
  text.clear();
  if (!std::exchange(reading_, true)) {
    if (plain_bytes_ > 0) write_frame();
    offset_ = 0;
  }
  if (texts_taken_ == texts_) return false;
  ++texts_taken_;
  uint64_t size = 0;
  take({reinterpret_cast<char*>(&size), sizeof size});
  text.resize(size);
  take(text);
  return true;
}

void Spool::rewind() {
  if (reading_) offset_ = plain_bytes_ = taken_bytes_ = texts_taken_ = 0;
}

void Spool::append(std::string_view bytes) {
  while (!bytes.empty()) {
    const size_t count = bytes.copy(&plain_.as<char>()[plain_bytes_], kFrameBytes - plain_bytes_);
    bytes.remove_prefix(count);
    plain_bytes_ += count;
    if (plain_bytes_ == kFrameBytes) write_frame();
  }
}

void Spool::take(std::span<char> into) {
  while (!into.empty()) {
    if (taken_bytes_ == plain_bytes_) read_frame();
    const size_t count = std::min(into.size(), plain_bytes_ - taken_bytes_);
    std::memcpy(into.data(), plain_.data() + taken_bytes_, count);
    taken_bytes_ += count;
    into = into.subspan(count);
  }
}

void Spool::write_frame() {
  if (packing_ == Packing::kPlain) {
    file_.write(std::exchange(offset_, offset_ + kFrameBytes), plain_.bytes());
    plain_bytes_ = 0;
    return;
  }
  isal_zstream stream;
  isal_deflate_stateless_init(&stream);
  stream.gzip_flag = IGZIP_GZIP;
  stream.level = 1;
  stream.level_buf = workspace_.as<uint8_t>().data();
  stream.level_buf_size = workspace_.size();
  stream.end_of_stream = 1;
  stream.next_in = plain_.as<uint8_t>().data();
  stream.avail_in = plain_bytes_;
  stream.next_out = &compressed_.as<uint8_t>()[sizeof(FrameSize)];
  stream.avail_out = compressed_.size() - sizeof(FrameSize);
  if (isal_deflate_stateless(&stream) != COMP_OK) throw Error("cannot compress {}", file_.name());
  compressed_.as<FrameSize>()[0] = stream.total_out;
  const uint64_t bytes = round_up(sizeof(FrameSize) + stream.total_out, kPageBytes);
  file_.write(offset_, compressed_.bytes().first(bytes));
  offset_ += bytes;
  plain_bytes_ = 0;
}

void Spool::read_frame() {
  taken_bytes_ = 0;
  if (packing_ == Packing::kPlain) {
    file_.read(std::exchange(offset_, offset_ + kFrameBytes), plain_.bytes());
    plain_bytes_ = kFrameBytes;
    return;
  }
  file_.read(offset_, compressed_.bytes().first(kPageBytes));
  const uint64_t bytes =
      std::min(round_up(sizeof(FrameSize) + compressed_.as<FrameSize>()[0], kPageBytes), compressed_.size());
  file_.read(offset_ + kPageBytes, compressed_.bytes().subspan(kPageBytes, bytes - kPageBytes));
  offset_ += bytes;

  inflate_state stream;
  isal_inflate_init(&stream);
  stream.crc_flag = ISAL_GZIP;
  stream.next_in = &compressed_.as<uint8_t>()[sizeof(FrameSize)];
  stream.avail_in = bytes - sizeof(FrameSize);
  stream.next_out = plain_.as<uint8_t>().data();
  stream.avail_out = kFrameBytes;
  if (isal_inflate_stateless(&stream) != ISAL_DECOMP_OK) throw Error("{} is damaged", file_.name());
  plain_bytes_ = stream.total_out;
}

}  // namespace shrew
