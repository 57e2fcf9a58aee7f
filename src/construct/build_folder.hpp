#pragma once

#include <filesystem>
#include <string_view>

#include "core/observer.hpp"
#include "os/directory.hpp"
#include "os/directory_lock.hpp"

namespace shrew {

/// INDEX.partial, where one build at a time keeps its checkpoints. Each gets its name once it is durable.
class BuildFolder {
 public:
  /// What the build makes of its input before it knows whether the checkpoints fit that.
  static constexpr std::string_view kKeptName = "index";
  /// Ends the name of a checkpoint that is being written.
  static constexpr std::string_view kUnfinished = ".unfinished";

  /// Waits for any other build of the same index.
  BuildFolder(const std::filesystem::path& index, Observer& observer);
  /// Removes the folder, unless it has checkpoints to resume from.
  ~BuildFolder();

  [[nodiscard]] const std::filesystem::path& index() const { return index_; }
  [[nodiscard]] const std::filesystem::path& directory() const { return directory_; }

  /// Keeps the checkpoints if they were made for the same `input`, and otherwise starts afresh.
  void adopt(std::string_view input);

 protected:
  /// It is there while the new index is taking the place of the old.
  static constexpr std::string_view kPublishingName = "replaced";

  [[nodiscard]] Observer& observer() const { return observer_; }
  [[nodiscard]] static bool has_content(const std::filesystem::path& path, std::string_view expected);
  void write_checkpoint(const std::filesystem::path& path, std::string_view text) const;
  /// They go at the next adopt(), or with the folder.
  void give_up_checkpoints() const;
  void set_published() { published_ = true; }

 private:
  std::filesystem::path index_;
  std::filesystem::path directory_;
  Observer& observer_;
  DirectoryLock lock_;
  bool published_ = false;
};

}  // namespace shrew
