#pragma once

#include <map>
#include <string>
#include <vector>

#include "core/sizes.hpp"

namespace shrew::test {

struct SamRecord {
  std::string name;
  int flag = 0;
  std::string contig;
  int64_t position = 0;  ///< From 0.
  int mapq = 0;
  std::string cigar;
  std::string mate_contig;
  int64_t mate_position = 0;
  int64_t template_length = 0;
  std::string letters;
  std::string qualities;
  std::map<std::string, std::string> tags;

  [[nodiscard]] bool mapped() const { return (flag & 4) == 0; }
  [[nodiscard]] bool reversed() const { return (flag & 16) != 0; }
  [[nodiscard]] bool primary() const { return (flag & 0x900) == 0; }
  [[nodiscard]] int number(const std::string& tag) const { return std::stoi(tags.at(tag)); }
  /// The CIGAR as lengths and letters.
  [[nodiscard]] std::vector<std::pair<int, char>> operations() const;
  [[nodiscard]] int reference_length() const;

  bool operator==(const SamRecord&) const = default;
};

[[nodiscard]] std::vector<std::string> split(std::string_view text, char separator);
/// The records of SAM text, without its header.
[[nodiscard]] std::vector<SamRecord> parse_sam(std::string_view text);
/// For GoogleTest's messages.
std::ostream& operator<<(std::ostream& out, const SamRecord& record);

}  // namespace shrew::test
