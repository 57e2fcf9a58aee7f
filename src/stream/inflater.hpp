#pragma once

#include <isa-l/igzip_lib.h>

#include <array>
#include <functional>
#include <span>
#include <string_view>

#include "stream/bgzf_block.hpp"
#include "stream/malformed.hpp"
#include "stream/read_ahead.hpp"

namespace shrew {

/// BGZF that ends after a whole block, but not after the empty one that marks the end.
class MissingEndBlock : public Malformed {
 public:
  using Malformed::Malformed;
};

/// Inflates one gzip member after another.
class Inflater {
 public:
  /// Fills a buffer with compressed bytes unless they end first, and returns their number.
  using Source = std::function<size_t(std::span<char>)>;

  explicit Inflater(Source source);

  /// As ByteReader::read.
  [[nodiscard]] size_t read(std::span<char> into);
  /// The two steps of a ReadAhead. BGZF's members state their sizes, so those are left packed.
  void fetch(ReadAhead::Piece& piece);
  static void unpack(ReadAhead::Piece& piece);
  /// Of the member at hand.
  [[nodiscard]] bool is_bgzf() const { return is_bgzf_; }
  /// Reads on for a moment, because damage shows for certain only in the checksum that ends a member.
  [[nodiscard]] std::string_view look_for_damage();

 private:
  [[nodiscard]] std::string_view waiting() const {
    return {reinterpret_cast<const char*>(state_.next_in), state_.avail_in};
  }
  void top_up();
  [[nodiscard]] bool start_member();
  void inflate_some();
  void take_blocks(std::string& packed);

  const Source source_;
  std::array<char, 192 * kKiB> input_;
  inflate_state state_;
  bool input_ended_ = false;
  bool in_member_ = false;
  bool is_bgzf_ = false;
  std::string_view fault_;
};

}  // namespace shrew
