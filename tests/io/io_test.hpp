#pragma once

#include <gmock/gmock.h>

#include <functional>
#include <string>
#include <vector>

#include "core/error.hpp"
#include "io/read_source.hpp"
#include "support/temp_dir.hpp"

namespace shrew::test {

using Lines = std::vector<std::string>;

/// The message of the Error that `action` throws, or "no error".
[[nodiscard]] std::string refusal_of(const std::function<void()>& action);
[[nodiscard]] std::string random_letters(size_t count);
[[nodiscard]] std::string replaced(std::string text, std::string_view from, std::string_view to);
/// ASCII `text` as UTF-16.
[[nodiscard]] std::string utf16(std::string_view text, bool big_endian);

/// A test with a directory of its own, which also collects warnings.
class IoTest : public testing::Test, public Observer {
 public:
  void warning(std::string_view message) override { warnings_.emplace_back(message); }

 protected:
  /// Runs a shell command in the directory, expects it to succeed, and returns its output.
  std::string shell(const std::string& command) const;
  [[nodiscard]] std::string gzip(std::string_view text) const;
  /// The names of the files in the directory, sorted.
  [[nodiscard]] Lines files() const;

  /// Each read as "name letters qualities", followed by its tags in SAM's form.
  Lines read_all(const ReadSourceOptions& options);
  /// The same for a file named "reads" that holds `content`.
  Lines reads_in(std::string_view content, ReadSourceOptions options = {});
  std::string refusal_of_reads(std::string_view content, const ReadSourceOptions& options = {});

  TempDir dir_;
  Lines warnings_;
};

}  // namespace shrew::test
