#pragma once

#include <filesystem>
#include <string_view>

#include "core/sizes.hpp"

namespace shrew {

/// How index windows are fetched.
enum class IoMode { kAuto, kMmap, kRead };

/// What a command may use of the machine. None of it changes a result.
struct Resources {
  uint64_t memory = 256 * kMiB;  ///< Upper bound on the peak resident memory of the whole process.
  unsigned threads = 1;
  std::filesystem::path scratch_dir;  ///< Empty: beside the index or output.
  IoMode io = IoMode::kAuto;
  bool drop_cache = false;  ///< Count cached index and scratch pages against `memory` too.
};

/// Resident memory that no plan controls: the program, its shared libraries and the allocator's slack.
inline constexpr uint64_t kProcessBytes = 16 * kMiB;
/// The same for each thread: its stack and its allocator arena.
inline constexpr uint64_t kThreadBytes = 256 * kKiB;

/// Refuses a budget below `needed`, naming the smallest that would do. `job` completes "too small to ...".
void require_memory(const Resources& resources, uint64_t needed, std::string_view job);

}  // namespace shrew
