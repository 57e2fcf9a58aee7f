#pragma once

#include <array>
#include <vector>

#include "core/packed_string.hpp"

namespace shrew {

/// Finds where a read lies in a short stretch of text by counting shared words on each diagonal. Mate rescue
/// then aligns only there, and not at all where the mate is plainly absent.
class DiagonalFinder {
 public:
  void set_read(const PackedString& read);
  /// The few best offsets in `text` for the read's first base, among those at which the whole read fits.
  /// The result is valid until the next call.
  [[nodiscard]] std::span<const uint32_t> find(const PackedString& text);

 private:
  static constexpr uint32_t kWordBases = 7;

  std::array<uint16_t, 1 << 2 * kWordBases> last_end_{};  ///< Where each word last ends in the read, or 0.
  std::vector<uint16_t> words_;                           ///< That which ends at each base of the read.
  std::vector<uint16_t> previous_end_;                    ///< Where that word ended before.
  std::vector<uint16_t> votes_;
  std::vector<uint32_t> found_;
};

}  // namespace shrew
