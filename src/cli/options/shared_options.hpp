#pragma once

#include <memory>
#include <nlohmann/json_fwd.hpp>

#include "cli/report/report_file.hpp"
#include "cli/terminal/arguments.hpp"
#include "cli/terminal/console.hpp"
#include "core/resources.hpp"

namespace shrew {

/// The options that all commands with real work to do have in common.
class SharedOptions {
 public:
  void declare(Arguments& arguments, Spelling spelling = Spelling::kShrew);

  /// Fills in the defaults, and refuses a scratch directory or a report that cannot be written or that would
  /// replace one of `files`.
  [[nodiscard]] Resources start(Console& console, std::span<const std::filesystem::path> files);
  /// `details`, with the time and memory that the process took.
  [[nodiscard]] nlohmann::ordered_json report_of(const Console& console, std::string_view command,
                                                 const nlohmann::ordered_json& details) const;
  /// Writes that report, if one was asked for.
  void finish(const Console& console, std::string_view command, const nlohmann::ordered_json& details);

 private:
  Resources resources_;
  std::optional<uint64_t> memory_;
  std::optional<unsigned> threads_;
  int verbosity_ = static_cast<int>(Console::Verbosity::kMessages);
  std::filesystem::path report_path_;
  std::optional<ReportFile> report_;
};

}  // namespace shrew
