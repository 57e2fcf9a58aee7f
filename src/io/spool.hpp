#pragma once

#include <string>
#include <string_view>

#include "os/file.hpp"
#include "os/memory_map.hpp"

namespace shrew {

/// Texts that wait, compressed, in a scratch file, to be read back once in the same order.
class Spool {
 public:
  /// The most that a spool holds in memory.
  static constexpr uint64_t kMemoryBytes = 1 * kMiB;

  Spool(const std::filesystem::path& scratch_dir, Caching caching);

  void add(std::string_view text);
  /// Ends the adding.
  void rewind();
  /// False once all have been read.
  [[nodiscard]] bool next(std::string& text);

 private:
  void append(std::string_view bytes);
  void take(std::span<char> into);
  void write_frame();
  void read_frame();

  File file_;
  MemoryMap plain_;
  MemoryMap compressed_;
  MemoryMap workspace_;
  size_t plain_bytes_ = 0;
  size_t taken_bytes_ = 0;
  uint64_t offset_ = 0;
  uint64_t texts_ = 0;
};

}  // namespace shrew
