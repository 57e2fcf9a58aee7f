#pragma once

#include <string>
#include <string_view>

#include "os/file.hpp"
#include "os/memory_map.hpp"
#include "stream/journal.hpp"

namespace shrew {

/// Texts that wait in a scratch file, to be read back in the same order.
class Spool {
 public:
  enum class Packing : uint8_t { kPlain, kCompressed };
  /// The most that a spool holds in memory, and one that does not compress.
  static constexpr uint64_t kMemoryBytes = 1 * kMiB;
  static constexpr uint64_t kPlainMemoryBytes = 256 * kKiB;

  Spool(const std::filesystem::path& scratch_dir, Caching caching, Packing packing);
  /// A compressed one that goes on from the last checkpoint of `journal`.
  Spool(Journal& journal, std::string name);

  /// Not once the reading has begun.
  void add(std::string_view text);
  /// Hands all that has been added to the journal.
  void checkpoint();
  /// False, with `text` empty, once all have been read.
  [[nodiscard]] bool next(std::string& text);
  /// Makes the reading start again.
  void rewind();

 private:
  Spool(File file, Packing packing);
  void append(std::string_view bytes);
  void take(std::span<char> into);
  void write_frame();
  void read_frame();

  Packing packing_;
  Journal* journal_ = nullptr;
  std::string name_;
  bool reading_ = false;
  File file_;
  MemoryMap plain_;
  MemoryMap compressed_;
  MemoryMap workspace_;
  size_t plain_bytes_ = 0;
  size_t taken_bytes_ = 0;
  uint64_t offset_ = 0;
  uint64_t texts_ = 0;
  uint64_t texts_taken_ = 0;
};

}  // namespace shrew
