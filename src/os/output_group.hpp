// Replacing an output along with the files that describe it, such as its index. Several names cannot change
// in one step, so the old output goes first and the new one comes last. Invariant: whenever the output has
// its name, its own companions lie beside it, and no others.

#pragma once

#include <filesystem>
#include <functional>
#include <span>

#include "os/pending_file.hpp"

namespace shrew {

struct OutputGroup {
  std::filesystem::path output;
  std::span<const std::filesystem::path> companion_names;  ///< All that one may have.
  std::span<PendingFile* const> companions;                ///< The new ones.

  /// Calls `name_output` once the companions are in place, and in turn with other processes. The output
  /// should be on the disk by now, since the old one has no name meanwhile. After a failure, the old files
  /// are back.
  void publish(const std::function<void()>& name_output) const;
};

}  // namespace shrew
