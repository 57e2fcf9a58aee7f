#include "runs/fmd_format.hpp"

#include <algorithm>

#include "core/error.hpp"
#include "os/file.hpp"

namespace shrew {
namespace {

void require_size(const File& file, uint64_t expected) {
  if (file.size() != expected)
    throw Error("{} is {}: it has {} bytes and should have {}", file.name(),
                file.size() < expected ? "truncated" : "damaged", file.size(), expected);
}

}  // namespace

FmdHeader FmdHeader::read_any_strands(const std::filesystem::path& path) {
  const File file = File::open(path);
  FmdHeader header;
  header.magic = {};
  const size_t bytes = file.read_up_to(0, std::as_writable_bytes(std::span(&header, 1)));
  const FmdHeader usual;
  if (header.magic != usual.magic) throw Error("{} is no index in ropebwt3's .fmd format", file.name());
  if (bytes < sizeof header) throw Error("{} is truncated: it has only {} bytes", file.name(), bytes);
  if (header.symbols != usual.symbols || header.block_shift != usual.block_shift)
    throw Error("{} is damaged, or has another alphabet or size of block than ropebwt3 writes", file.name());
  if (std::max({std::ranges::max(header.counts), header.data_bytes, header.frames}) > kMostRows ||
      header.strings() == 0 || header.data_bytes < kBlockBytes + 16 || header.data_bytes % 8 != 0 ||
      header.frames != header.frames_needed())
    throw Error("{} is damaged: its header contradicts itself", file.name());
  require_size(file, header.file_bytes());
  return header;
}

FmdHeader FmdHeader::read(const std::filesystem::path& path) {
  const FmdHeader header = read_any_strands(path);
  for (Symbol symbol = 0; symbol < kSymbolCount; ++symbol)
    if (header.counts[symbol] != header.counts[complement_symbol(symbol)] || header.strings() % 2 != 0)
      throw Error("{} is damaged, or holds only one strand, as after ropebwt3 build -R", path.string());
  return header;
}

bool is_sound_block(const std::byte* block, uint64_t offset) {
  const std::byte* const next = block + FmdHeader::kBlockBytes;
  if (std::max(BlockCounts::type_of(block), BlockCounts::type_of(next)) > 2) return false;
  const BlockCounts expected = BlockCounts::in(next);
  // Zeros would add up. A block can be empty only if its widest counts leave no room for a run.
  if (expected.rows == 0 && BlockCounts::type_of(block) < 2) return false;
  const unsigned end_bit = end_bit_of_block(offset);
  SymbolCounts counts{};
  RunDecoder runs(block);
  for (uint64_t left = expected.rows; left > 0;) {
    const SymbolRun run = runs.next();
    if (runs.bit() >= end_bit || run.length > left || run.symbol >= kSymbolCount) return false;
    counts[run.symbol] += run.length;
    left -= run.length;
  }
  return counts == expected.counts && expected.rows <= FmdHeader::kMostRows;
}

SsaHeader SsaHeader::of(const FmdHeader& fmd, uint32_t step_shift) {
  SsaHeader header;
  header.step_shift = step_shift;
  header.string_bits = std::max<uint32_t>(1, std::bit_width(fmd.strings() - 1));
  header.strings = fmd.strings();
  header.samples = divide_up(fmd.rows() - fmd.strings(), uint64_t{1} << step_shift);
  return header;
}

std::array<std::byte, SsaHeader::kBytes> SsaHeader::bytes() const {
  std::array<std::byte, kBytes> result{};
  std::byte* next = result.data();
  const auto put = [&](const auto&... fields) {
    ((std::memcpy(next, &fields, sizeof fields), next += sizeof fields), ...);
  };
  put(magic, step_shift, string_bits, strings, samples);
  return result;
}

SsaHeader SsaHeader::read(const std::filesystem::path& path, const FmdHeader& fmd) {
  constexpr uint32_t kMostShift = 40;
  const File file = File::open(path);
  std::array<std::byte, kBytes> start{};
  (void)file.read_up_to(0, start);
  uint32_t step_shift = 0;
  std::memcpy(&step_shift, &start[4], sizeof step_shift);
  const SsaHeader header = of(fmd, std::min(step_shift, kMostShift));
  if (header.bytes() != start) throw Error("{} is damaged, or belongs to another index", file.name());
  require_size(file, header.file_bytes());
  return header;
}

}  // namespace shrew
