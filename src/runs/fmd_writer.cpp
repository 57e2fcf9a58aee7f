#include "runs/fmd_writer.hpp"

#include "os/file_cursor.hpp"

namespace shrew {
namespace {

template <class Field>
void put_counts(const SymbolCounts& counts, std::array<uint64_t, 8>& block) {
  std::array<Field, kSymbolCount + 1> fields{static_cast<Field>(total_of(counts))};
  std::copy(counts.begin(), counts.end(), fields.begin() + 1);
  std::memcpy(block.data(), fields.data(), sizeof fields);
}

}  // namespace

FmdWriter::FmdWriter(const std::filesystem::path& path, Caching caching)
    : path_(path), caching_(caching), out_(File::create(path, caching)) {
  out_.put(header_);
}

void FmdWriter::encode_open_run() {
  if (open_.length == 0) return;
  const unsigned digits = std::bit_width(open_.length) - 1;
  const unsigned width = 2 * std::bit_width(digits + 1) - 1 + digits + 3;
  const uint64_t code =
      (uint64_t{digits + 1} << digits | (open_.length & low_bits(digits))) << 3 | open_.symbol;
  while (bit_ + width >= end_bit_) start_block();
  const uint64_t at_top = code << (64 - width);
  block_[bit_ / 64] |= at_top >> bit_ % 64;
  if (bit_ % 64 + width > 64) block_[bit_ / 64 + 1] = at_top << (64 - bit_ % 64);
  bit_ += width;
  block_counts_[open_.symbol] += std::exchange(open_.length, 0);
}

void FmdWriter::start_block() {
  out_.put(block_);
  block_ = {};
  const uint64_t rows = total_of(block_counts_);
  const unsigned type = rows < 1 << 14 ? 0 : rows < 1 << 30 ? 1 : 2;
  (type == 0   ? put_counts<uint16_t>
   : type == 1 ? put_counts<uint32_t>
               : put_counts<uint64_t>)(block_counts_, block_);
  block_[0] |= uint64_t{type} << 62;
  for (Symbol symbol = 0; symbol < kSymbolCount; ++symbol)
    header_.counts[symbol] += std::exchange(block_counts_[symbol], 0);
  bit_ = BlockCounts::bits_of_type(type);
  end_bit_ = end_bit_of_block(out_.size());
}

void FmdWriter::finish() {
  encode_open_run();
  start_block();
  out_.append(std::as_bytes(std::span(block_)).first(bit_ / 8));
  header_.data_bytes = out_.size() - sizeof header_;
  header_.frames = header_.frames_needed();
  const File blocks = out_.release();
  write_frames(blocks);
}

/// Their spacing is known only now, so they come from a second look at the blocks.
void FmdWriter::write_frames(const File& blocks) {
  constexpr size_t kFramesAtOnce = 4096;
  File file = File::update(path_);
  FileCursor cursor(blocks);
  std::vector<FmdFrame> frames;
  uint64_t written = header_.frames_offset();
  FmdFrame frame;
  uint64_t row = 0;
  for (uint64_t number = 0; number < header_.frames; ++number) {
    for (uint64_t next = 0;
         (next = sizeof header_ + frame.word * 8 + FmdHeader::kBlockBytes) <= header_.last_block();) {
      const BlockCounts block = BlockCounts::in(cursor.at(next, FmdHeader::kBlockBytes));
      if (row + block.rows >= number << header_.frame_shift()) break;
      row += block.rows;
      frame.word += FmdHeader::kBlockBytes / 8;
      for (Symbol symbol = 0; symbol < kSymbolCount; ++symbol) frame.before[symbol] += block.counts[symbol];
    }
    frames.push_back(frame);
    if (frames.size() < kFramesAtOnce && number + 1 < header_.frames) continue;
    file.write(written, std::as_bytes(std::span(frames)));
    written += frames.size() * sizeof(FmdFrame);
    frames.clear();
  }
  file.write(0, std::as_bytes(std::span(&header_, 1)));
  file.resize(header_.file_bytes());
  file.sync();
  if (caching_ == Caching::kBypass) file.evict();
  file.close();
}

}  // namespace shrew
