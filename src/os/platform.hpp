#pragma once

#include <sys/stat.h>

#include <filesystem>
#include <optional>
#include <span>

#include "core/sizes.hpp"

/// Everything that shrew asks of a system beyond POSIX. platform/ has a file for Linux, one for macOS, and
/// one with what takes their place elsewhere. None of it changes a result.
namespace shrew::platform {

/// Makes I/O on a file go around the page cache, or through it again. False if that cannot be done.
[[nodiscard]] bool bypass_cache(int descriptor, bool bypass);
/// Hints about the page cache. 0 bytes means up to the end.
void evict(int descriptor, uint64_t offset, uint64_t bytes);
void read_ahead(int descriptor, uint64_t offset, uint64_t bytes);

struct QueuedRead {
  uint64_t offset;
  std::span<std::byte> into;
  bool done = false;
};
/// Puts all of these in the disk's queue at once, and marks those that succeed. It may do none.
void read_queued(int descriptor, std::span<QueuedRead> reads);
/// Writes some of `pages` one after another, and returns how many. It may do none.
[[nodiscard]] size_t write_gathered(int descriptor, uint64_t offset, std::span<std::byte* const> pages);
/// Gives the disk space of a range back, if that can be done.
void punch_hole(int descriptor, uint64_t offset, uint64_t bytes);

/// Puts what has been written on the disk. Returns an errno value.
[[nodiscard]] int sync_data(int descriptor);

struct FileTimes {
  timespec modified;
  timespec changed;
};
[[nodiscard]] FileTimes times_of(const struct stat& status);

/// A file to write that has no name yet, or -1 where there is no such thing.
[[nodiscard]] int open_nameless(const std::filesystem::path& directory);
/// A path by which such a file can be opened again.
[[nodiscard]] std::string path_of_nameless(int descriptor);
/// These two return an errno value, which is ENOSYS where the system cannot.
[[nodiscard]] int give_name(int nameless, const char* path);
[[nodiscard]] int exchange(const std::filesystem::path& one, const std::filesystem::path& other);

/// mmap's flags for zeroed memory that is not charged for until it is touched.
[[nodiscard]] int anonymous_flags();
// These three take ranges that start on a page boundary.
void prefer_huge_pages(std::span<std::byte> memory, bool huge);
/// Makes part of a mapped file resident. Returns an errno value where touching it would be a bus error.
[[nodiscard]] int populate(std::span<std::byte> memory);
/// Gives anonymous memory back to the system. Its content is lost.
void release(std::span<std::byte> memory);

/// What could be filled without swapping, on a system that has no /proc to say so.
[[nodiscard]] std::optional<uint64_t> spare_memory();
/// The unit of getrusage's peak.
[[nodiscard]] uint64_t peak_memory_unit();
[[nodiscard]] char** environment();

/// Keeps the allocator from hoarding freed memory.
void tame_allocator();

}  // namespace shrew::platform
