#pragma once

#include <string_view>

#include "core/sizes.hpp"

namespace shrew {

inline constexpr std::string_view kGzipMagic = "\x1f\x8b";
/// Enough of a block to tell its size.
inline constexpr size_t kBgzfHeaderBytes = 18;
/// Of a block, compressed or not.
inline constexpr size_t kMostBgzfBytes = 64 * kKiB;

/// The size of the block with which `bytes` start. 0 if they do not start with its whole header.
[[nodiscard]] size_t bgzf_block_size(std::string_view bytes);
/// What a whole block says that it holds.
[[nodiscard]] size_t bgzf_plain_size(std::string_view block);
/// Puts that many bytes at `into`. False if the block is damaged.
[[nodiscard]] bool inflate_bgzf_block(std::string_view block, char* into);

}  // namespace shrew
