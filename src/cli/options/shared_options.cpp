#include "cli/options/shared_options.hpp"

#include <cstdlib>
#include <nlohmann/json.hpp>

#include "os/allowance.hpp"
#include "os/file.hpp"
#include "os/system.hpp"

namespace shrew {
namespace {

/// For a pipeline whose command lines cannot be changed.
std::optional<uint64_t> memory_from_environment() {
  const char* const size = std::getenv("SHREW_MEMORY");
  if (size == nullptr || *size == '\0') return std::nullopt;
  try {
    return parse_size(size);
  } catch (const UsageError& error) {
    throw UsageError("SHREW_MEMORY: {}", error.what());
  }
}

}  // namespace

void SharedOptions::declare(Arguments& arguments, Spelling spelling) {
  arguments.section("Resources");
  arguments.option("--memory", "SIZE",
                   "Upper bound on peak memory, such as 192M or 2G [$SHREW_MEMORY, or three quarters of what "
                   "is available]",
                   [this](const std::string& size) { memory_ = parse_size(size); });
  if (spelling == Spelling::kBwa) threads_ = 1;
  arguments.number("-t,--threads", "Threads [the cores that this process may use, but 1 in mem]", threads_,
                   spelling == Spelling::kBwa ? 0 : 1, 1024);
  arguments.text("--tmp", "DIR", "Where scratch files go [beside the output or the index]",
                 resources_.scratch_dir);
  arguments.option(
      "--io", "auto|mmap|read", "How index windows are fetched [auto]", [this](const std::string& mode) {
        if (mode != "auto" && mode != "mmap" && mode != "read")
          throw UsageError("'{}' is not auto, mmap or read", mode);
        resources_.io = mode == "auto" ? IoMode::kAuto : mode == "mmap" ? IoMode::kMmap : IoMode::kRead;
      });
  arguments.flag("--drop-cache", "Start with a cold index, and count the page cache against --memory",
                 resources_.drop_cache);
  arguments.text("--report", "FILE", "Write counts, times and memory as JSON; NAME_mqc.json is for MultiQC",
                 report_path_);
  arguments.number("-v,--verbosity", "1: errors, 2: warnings too, 3: all messages [3]", verbosity_, 0, 9);
}

Resources SharedOptions::start(Console& console, std::span<const std::filesystem::path> files) {
  console.set_verbosity(static_cast<Console::Verbosity>(std::clamp(verbosity_, 1, 3)));
  resources_.threads = std::max(1U, threads_.value_or(usable_cores()));
  if (!memory_) memory_ = memory_from_environment();
  resources_.memory = memory_ ? *memory_ : default_memory_budget(resources_.threads);
  if (!resources_.scratch_dir.empty()) (void)File::scratch(resources_.scratch_dir, Caching::kCached);
  if (!report_path_.empty()) report_.emplace(report_path_, files);
  return resources_;
}

void SharedOptions::finish(const Console& console, std::string_view command,
                           const nlohmann::ordered_json& details) {
  if (report_) report_->publish(report_of(console, command, details));
}

nlohmann::ordered_json SharedOptions::report_of(const Console& console, std::string_view command,
                                                const nlohmann::ordered_json& details) const {
  nlohmann::ordered_json report = {{"program", "shrew"},
                                   {"version", SHREW_VERSION},
                                   {"command", command},
                                   {"seconds", console.seconds()},
                                   {"cpu_seconds", cpu_seconds()},
                                   {"memory_budget_bytes", resources_.memory},
                                   {"peak_memory_bytes", peak_resident_bytes()}};
  report.update(details);
  return report;
}

}  // namespace shrew
