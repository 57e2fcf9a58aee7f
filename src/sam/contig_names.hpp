#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "sam/sam_header.hpp"

namespace shrew {

/// The names of a header's contigs, packed, for turning numbers into SAM text and back.
class ContigNames {
 public:
  enum class Lookup { kByNumber, kByNameToo };

  ContigNames() = default;
  ContigNames(const HeaderOptions& header, Lookup lookup);

  [[nodiscard]] static uint64_t memory_bytes(const HeaderOptions& header, Lookup lookup);
  /// The length of all the names together.
  [[nodiscard]] static uint64_t name_bytes(const HeaderOptions& header);

  /// "*" for a negative number. A zero follows the name in memory.
  [[nodiscard]] std::string_view name(int32_t number) const {
    if (number < 0) return "*";
    return {&text_[starts_[number]], starts_[number + 1] - starts_[number] - 1};
  }
  /// -1 for "*", and nothing for an unknown name.
  [[nodiscard]] std::optional<int32_t> number(std::string_view wanted) const;

 private:
  std::string text_;
  std::vector<uint64_t> starts_;
  std::vector<int32_t> in_name_order_;
};

}  // namespace shrew
