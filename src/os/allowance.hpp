// How much of the machine this process may use. `root` is where /proc and /sys are looked for.

#pragma once

#include <filesystem>
#include <optional>

#include "core/sizes.hpp"

namespace shrew {

/// The least of the cores that it may run on, its cgroups' quotas and what Slurm has allocated.
[[nodiscard]] unsigned usable_cores(const std::filesystem::path& root = "/");

/// Memory that this process could fill without swapping or being killed: the least of what is free, what its
/// cgroups (v1 or v2) allow and what Slurm has allocated.
[[nodiscard]] uint64_t available_memory(const std::filesystem::path& root = "/");

/// The budget for a user who gives none. It leaves room for other programs, and respects rlimits.
[[nodiscard]] uint64_t default_memory_budget(unsigned threads);

/// The number that follows `key` in a file of the kernel's, or that the file starts with if `key` is empty.
[[nodiscard]] std::optional<uint64_t> number_in(const std::filesystem::path& path, std::string_view key = {});

}  // namespace shrew
