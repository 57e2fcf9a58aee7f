#pragma once

#include <nlohmann/json_fwd.hpp>

#include "os/pending_file.hpp"

namespace shrew {

/// Where --report goes. A mapping report named SAMPLE_mqc.json is also MultiQC's custom content for a table.
/// MultiQC takes one section from each file, so each plot then gets a file of its own beside it.
class ReportFile {
 public:
  /// Refuses a path that cannot be written, or that would replace one of `other_files`.
  ReportFile(const std::filesystem::path& path, std::span<const std::filesystem::path> other_files);

  /// The plots go into `plot_directory`, if one is given.
  void publish(nlohmann::ordered_json report, const std::filesystem::path& plot_directory = {});

 private:
  std::filesystem::path path_;
  PendingFile file_;
};

}  // namespace shrew
