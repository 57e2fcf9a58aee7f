#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace shrew {

/// Tells one process from all others on any machine, so that another can find out whether it has ended.
struct ProcessMark {
  enum class Fate : uint8_t { kAlive, kEnded, kUnknown };

  uint64_t machine = 0;    ///< It changes at each boot, where the system says so.
  uint64_t container = 0;  ///< Within which `id` has its meaning.
  uint64_t id = 0;
  uint64_t birth = 0;  ///< Ids are used again. 0 if the system does not say.
  uint64_t flock = 0;  ///< Stands for a file on which it holds flock, or is 0.

  [[nodiscard]] static ProcessMark own(uint64_t flock);
  /// Fit for a file's name.
  [[nodiscard]] std::string text() const;
  /// From the start of `text`.
  [[nodiscard]] static std::optional<ProcessMark> parse(std::string_view text);

  /// What this process, whose own mark this is, can tell of another.
  [[nodiscard]] Fate fate_of(const ProcessMark& other) const;
};

}  // namespace shrew
