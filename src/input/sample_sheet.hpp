#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "core/observer.hpp"
#include "core/sizes.hpp"

namespace shrew {

/// One read group: a file of reads, or two.
struct SheetRow {
  std::string place;  ///< The sheet and the line, for messages.
  std::string id;
  std::string sample;  ///< It is safe as a file's name, and in a shell.
  std::string library;
  std::string platform;
  std::filesystem::path reads;
  std::filesystem::path mates;  ///< Empty if there is no second file.

  /// Its @RG line, without a line feed.
  [[nodiscard]] std::string read_group() const {
    return "@RG\tID:" + id + "\tSM:" + sample + "\tLB:" + library + "\tPL:" + platform;
  }
};

/// The rows of each sample follow one another, and otherwise keep their order. All their files exist. Throws
/// an Error with the line for whatever is wrong or ambiguous.
[[nodiscard]] std::vector<SheetRow> read_sample_sheet(const std::filesystem::path& path, Observer& observer);

}  // namespace shrew
