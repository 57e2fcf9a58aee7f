#include "stream/inflater.hpp"

#include <cstring>
#include <vector>

#include "stream/malformed.hpp"

namespace shrew {
namespace {

constexpr std::string_view kCorrupt = "the gzip data is corrupt";
constexpr std::string_view kNoEndBlock = "the file is truncated: BGZF's end-of-file block is missing";
/// ISA-L forgets parts of a member's header that straddles two calls, so it gets this much at once.
constexpr size_t kHeaderBytes = 4 * kKiB;

}  // namespace

Inflater::Inflater(Source source) : source_(std::move(source)) {
  isal_inflate_init(&state_);
  state_.next_in = reinterpret_cast<uint8_t*>(input_.data());
}

size_t Inflater::read(std::span<char> into) {
  state_.next_out = reinterpret_cast<uint8_t*>(into.data());
  state_.avail_out = into.size();
  while (state_.avail_out > 0 && fault_.empty() && (in_member_ || start_member())) {
    inflate_some();
    if (is_bgzf_ && !in_member_ && state_.avail_out < into.size()) break;  // Where fetch() can take over.
  }
  const size_t count = into.size() - state_.avail_out;
  if (count == 0 && fault_ == kNoEndBlock) throw MissingEndBlock("{}", fault_);
  if (count == 0 && !fault_.empty()) throw Malformed("{}", fault_);
  return count;
}

void Inflater::fetch(ReadAhead::Piece& piece) {
  piece.packed.clear();
  try {
    if (is_bgzf_ && !in_member_ && fault_.empty()) take_blocks(piece.packed);
    if (!piece.packed.empty()) return;
    piece.plain.resize(ReadAhead::kPieceBytes);
    piece.plain.resize(read(piece.plain));
  } catch (...) {
    piece.plain.clear();
    throw;
  }
}

/// Anything unusual, the empty block at the end included, is left for read().
void Inflater::take_blocks(std::string& packed) {
  packed.reserve(ReadAhead::kPieceBytes);
  for (size_t plain_bytes = 0;;) {
    if (state_.avail_in < kMostBgzfBytes) top_up();
    const size_t size = bgzf_block_size(waiting());
    const std::string_view block = waiting().substr(0, size);
    if (size == 0 || block.size() < size || bgzf_plain_size(block) == 0) return;
    plain_bytes += bgzf_plain_size(block);
    if (std::max(plain_bytes, packed.size() + block.size()) > ReadAhead::kPieceBytes) return;
    packed += block;
    state_.next_in += block.size();
    state_.avail_in -= block.size();
    state_.total_out = bgzf_plain_size(block);
  }
}

void Inflater::unpack(ReadAhead::Piece& piece) {
  piece.plain.resize(ReadAhead::kPieceBytes);
  size_t done = 0;
  for (std::string_view rest = piece.packed; !rest.empty();) {
    const std::string_view block = rest.substr(0, bgzf_block_size(rest));
    if (!inflate_bgzf_block(block, &piece.plain[done])) {
      piece.plain.resize(done);
      throw Malformed("{}", kCorrupt);
    }
    rest.remove_prefix(block.size());
    done += bgzf_plain_size(block);
  }
  piece.plain.resize(done);
}

std::string_view Inflater::look_for_damage() {
  constexpr size_t kChunks = 4096;
  std::vector<char> discarded(64 * kKiB);
  try {
    for (size_t chunk = 0; chunk < kChunks && read(discarded) > 0;) ++chunk;
  } catch (const Malformed&) {
    if (fault_ == kCorrupt) return fault_;
  }
  return {};
}

void Inflater::top_up() {
  if (input_ended_) return;
  std::memmove(input_.data(), state_.next_in, state_.avail_in);
  state_.next_in = reinterpret_cast<uint8_t*>(input_.data());
  state_.avail_in += source_(std::span(input_).subspan(state_.avail_in));
  input_ended_ = state_.avail_in < input_.size();
}

bool Inflater::start_member() {
  // Tapes and some download tools pad a file with zeros.
  for (;; ++state_.next_in, --state_.avail_in) {
    if (state_.avail_in < kHeaderBytes) top_up();
    if (state_.avail_in == 0 || *state_.next_in != 0) break;
  }
  if (waiting().empty()) {
    // BGZF is cut between members as easily as within one. Only its empty last block tells.
    if (is_bgzf_ && state_.total_out > 0) fault_ = kNoEndBlock;
    return false;
  }
  if (!kGzipMagic.starts_with(waiting().substr(0, 2))) {
    fault_ = "the gzip data is followed by something else";
    return false;
  }
  is_bgzf_ = bgzf_block_size(waiting()) > 0;
  isal_inflate_reset(&state_);  // Keeps the buffers' positions.
  state_.crc_flag = ISAL_GZIP;
  in_member_ = true;
  return true;
}

void Inflater::inflate_some() {
  if (state_.avail_in == 0) top_up();
  const bool starved = state_.avail_in == 0;
  const uint32_t room = state_.avail_out;
  if (isal_inflate(&state_) != ISAL_DECOMP_OK) {
    fault_ = kCorrupt;
    state_.avail_out = room;
  } else if (state_.block_state == ISAL_BLOCK_FINISH) {
    in_member_ = false;
  } else if (starved && state_.avail_out == room) {
    fault_ = "the gzip data is truncated";
  }
}

}  // namespace shrew
