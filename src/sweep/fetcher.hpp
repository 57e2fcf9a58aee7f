#pragma once

#include <condition_variable>
#include <exception>
#include <mutex>
#include <thread>
#include <vector>

#include "sweep/file_view.hpp"

namespace shrew {

/// Fetches one window, or one scattered set of pages, in the background. Its thread waits for the disk nearly
/// all the time, which is why it is not one of the workers.
class Fetcher {
 public:
  explicit Fetcher(uint64_t window_bytes);
  ~Fetcher();

  void start_window(const PagedFile& file, Extent window);
  /// `pages` are ascending, and no more than fit a window.
  void start_pages(const PagedFile& file, std::vector<uint64_t> pages);
  /// Waits for the fetch, and throws if it failed. The pages stay until release().
  [[nodiscard]] FetchedPages wait();
  /// Ends the use of the last fetch, whether or not it was waited for.
  void release();

 private:
  void start(const PagedFile& file);
  void serve();
  void fetch();
  void join_fetch();

  const uint64_t window_bytes_;
  const PagedFile* file_ = nullptr;
  Extent window_;
  std::vector<uint64_t> pages_;
  MemoryMap buffer_;
  MemoryMap mapped_;
  std::exception_ptr failure_;
  bool running_ = false;

  std::mutex mutex_;
  std::condition_variable changed_;
  bool stopping_ = false;
  std::thread thread_;
};

}  // namespace shrew
