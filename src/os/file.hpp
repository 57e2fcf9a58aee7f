#pragma once

#include <atomic>
#include <filesystem>
#include <span>
#include <string>

#include "core/sizes.hpp"

namespace shrew {

/// Whether I/O goes through the page cache. Bypassing it needs buffers, offsets and sizes that are multiples
/// of kPageBytes. Where the file system cannot bypass, or not in such steps, pages are dropped from the cache
/// after each call.
enum class Caching { kCached, kBypass };

/// A range of bytes in a file.
struct Extent {
  uint64_t offset = 0;
  uint64_t bytes = 0;
};

/// An open file. Every failure throws an Error with the file's name and the system's words.
/// Calls that take an offset may run concurrently.
class File {
 public:
  File() = default;
  File(File&& other) noexcept;
  File& operator=(File&& other) noexcept;
  ~File();

  [[nodiscard]] static File open(const std::filesystem::path& path, Caching caching = Caching::kCached);
  /// Creates or empties `path`, for writing and reading.
  [[nodiscard]] static File create(const std::filesystem::path& path, Caching caching = Caching::kCached);
  /// The same, but keeps what `path` holds.
  [[nodiscard]] static File update(const std::filesystem::path& path, Caching caching = Caching::kCached);
  /// A file in `directory` with no name, so it vanishes however the process ends. It may refuse resize().
  [[nodiscard]] static File scratch(const std::filesystem::path& directory, Caching caching);

  [[nodiscard]] bool is_open() const { return descriptor_ >= 0; }
  [[nodiscard]] int descriptor() const { return descriptor_; }
  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] uint64_t size() const;
  /// The space that the file takes up, which holes do not.
  [[nodiscard]] uint64_t disk_bytes() const;
  /// The total of all writes to all Files so far.
  [[nodiscard]] static uint64_t bytes_written_by_process();
  /// True if reads really go around the page cache.
  [[nodiscard]] bool is_direct() const { return direct_; }

  /// Fills `into` unless the file ends first, and returns the number of bytes read.
  [[nodiscard]] size_t read_up_to(uint64_t offset, std::span<std::byte> into) const;
  /// Fills `into`. A file that ends first is an error.
  void read(uint64_t offset, std::span<std::byte> into) const;
  void write(uint64_t offset, std::span<const std::byte> bytes) const;
  /// Writes `pages`, each of kPageBytes, one after another.
  void write_pages(uint64_t offset, std::span<std::byte* const> pages) const;
  void resize(uint64_t bytes) const;
  /// Gives the disk space of a range back, where the file system can.
  void discard(uint64_t offset, uint64_t bytes) const;
  /// Removes a range from the page cache; 0 bytes means up to the end. Unwritten pages stay until sync().
  void evict(uint64_t offset = 0, uint64_t bytes = 0) const;
  void sync() const;
  /// Closes the file and reports a failure, which the destructor cannot.
  void close();

 private:
  File(const std::filesystem::path& path, int flags, Caching caching);
  void set_caching(Caching caching);
  /// Whether a call that has just failed is worth making again.
  [[nodiscard]] bool recovers(bool was_direct) const;
  [[nodiscard]] bool evicts_after_use() const { return caching_ == Caching::kBypass && !direct_; }
  void write_plainly(uint64_t offset, std::span<const std::byte> bytes) const;
  void forget_written(uint64_t offset, uint64_t bytes) const;

  int descriptor_ = -1;
  std::string name_;
  Caching caching_ = Caching::kCached;
  mutable std::atomic<bool> direct_ = false;
};

}  // namespace shrew
