#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

namespace shrew {

using std::int16_t, std::int32_t, std::int64_t, std::size_t;
using std::uint16_t, std::uint32_t, std::uint64_t, std::uint8_t;

inline constexpr uint64_t kKiB = 1024;
inline constexpr uint64_t kMiB = 1024 * kKiB;
inline constexpr uint64_t kGiB = 1024 * kMiB;

/// The unit of checksums and of direct I/O. Part of the index format, whatever the machine's page size.
inline constexpr uint64_t kPageBytes = 4096;

constexpr uint64_t divide_up(uint64_t value, uint64_t unit) { return (value + unit - 1) / unit; }
constexpr uint64_t round_up(uint64_t value, uint64_t unit) { return divide_up(value, unit) * unit; }
constexpr uint64_t round_down(uint64_t value, uint64_t unit) { return value / unit * unit; }

/// The lowest `count` bits, for `count` below 64.
constexpr uint64_t low_bits(unsigned count) { return (uint64_t{1} << count) - 1; }

/// Reads "192M", "1.5G", "2GiB" or a number of bytes. Units are powers of 1024. Throws UsageError.
[[nodiscard]] uint64_t parse_size(std::string_view text);

/// A size that parse_size reads back as at least `bytes`: "640K", "48M", "3.2G".
[[nodiscard]] std::string format_size(uint64_t bytes);

}  // namespace shrew
