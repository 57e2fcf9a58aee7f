#pragma once

#include <atomic>
#include <condition_variable>
#include <filesystem>
#include <map>
#include <mutex>
#include <optional>
#include <vector>

#include "os/file.hpp"
#include "os/memory_map.hpp"
#include "sweep/page_checksum.hpp"
#include "sweep/window_order.hpp"

namespace shrew {

/// How the pages of a file reach memory.
struct FetchMode {
  bool mapped = false;  ///< Map windows, rather than read them into buffers.
  Caching caching =
      Caching::kCached;  ///< With kBypass, nothing stays in the page cache once it is done with.
  /// What stays resident is read even if windows are mapped. That is for a page cache without huge pages,
  /// where misses of the TLB can triple the time.
  bool copies_resident = false;
};

/// A read-only paged file (sweep/page_checksum.hpp). No page is handed out before it has passed its
/// checksum once. All const members are safe to call concurrently.
class PagedFile {
 public:
  /// Throws if the page at this offset is damaged.
  using PageCheck = std::function<void(uint64_t offset, const std::byte* page)>;

  /// Throws if the file's size is not that of `info`. With `start`, it is only a stretch of the file at
  /// `path`, from that multiple of the machine's page size on.
  PagedFile(const std::filesystem::path& path, PagedFileInfo info, FetchMode mode,
            std::optional<uint64_t> start = {});
  /// The first `bytes` of a file of another format, with `page_check` in place of checksums.
  PagedFile(const std::filesystem::path& path, uint64_t bytes, FetchMode mode, PageCheck page_check);

  /// The memory that a file takes once any of it has been fetched, apart from its pages.
  [[nodiscard]] static uint64_t overhead_bytes(PagedFileInfo info);

  [[nodiscard]] const std::string& name() const { return file_.name(); }
  [[nodiscard]] uint64_t data_bytes() const { return info_.data_bytes; }
  [[nodiscard]] uint64_t padded_bytes() const { return info_.pages() * kPageBytes; }
  [[nodiscard]] FetchMode mode() const { return mode_; }
  [[nodiscard]] uint64_t bytes_fetched() const { return bytes_fetched_; }

  /// Reads whole pages into page-aligned memory.
  void read(uint64_t offset, std::span<std::byte> into) const;
  /// Reads the pages with these ascending numbers, many at a time, into consecutive places.
  void gather(std::span<const uint64_t> pages, std::byte* into) const;
  /// Maps whole pages. Pair it with unmap().
  [[nodiscard]] MemoryMap map(uint64_t offset, uint64_t bytes) const;
  void unmap(uint64_t offset, MemoryMap& window) const;
  /// All the data, in memory of its own.
  [[nodiscard]] MemoryMap read_all() const;

  /// Has the first `bytes` stay in memory from their first use on. No view may be in use. See FetchMode for
  /// copying.
  void keep_resident(uint64_t bytes, bool worth_copying = true);
  [[nodiscard]] uint64_t resident_bytes() const { return resident_bytes_; }
  [[nodiscard]] bool all_resident() const { return resident_bytes_ == padded_bytes(); }
  /// The resident bytes. Threads that come while they are being loaded share the work.
  [[nodiscard]] std::span<const std::byte> resident() const;

  /// Call it before the first sweep.
  void set_traffic(Traffic traffic) { traffic_ = std::move(traffic); }
  /// The order in which a sweep should visit its windows.
  [[nodiscard]] std::span<const uint32_t> window_order(uint64_t window_bytes) const;

 private:
  void check(uint64_t offset, std::span<const std::byte> pages) const;
  void populate(const MemoryMap& memory, uint64_t offset_in_memory, uint64_t offset, uint64_t bytes) const;
  void load_checksums() const;
  void load_resident() const;

  PagedFileInfo info_;
  FetchMode mode_;
  File file_;
  uint64_t start_ = 0;  ///< In file_.
  uint64_t resident_bytes_ = 0;
  bool maps_resident_ = false;
  MemoryMap resident_;
  Traffic traffic_;
  PageCheck page_check_;

  mutable std::mutex mutex_;
  mutable std::map<uint64_t, std::vector<uint32_t>> window_orders_;  ///< By the size of a window.
  mutable std::atomic<bool> has_checksums_ = false;
  mutable MemoryMap checksums_;
  mutable std::vector<std::atomic<uint64_t>> checked_;  ///< One bit for each page.
  mutable std::atomic<uint64_t> bytes_fetched_ = 0;
  mutable std::atomic<uint64_t> resident_claimed_ = 0;
  mutable std::atomic<uint64_t> resident_loaded_ = 0;
  mutable std::condition_variable all_loaded_;
  mutable std::exception_ptr resident_failure_;
};

}  // namespace shrew
