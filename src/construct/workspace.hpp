#pragma once

#include <filesystem>
#include <functional>
#include <string_view>
#include <vector>

#include "blocksort/pieces.hpp"
#include "construct/build_folder.hpp"
#include "construct/index_files.hpp"
#include "core/observer.hpp"
#include "index/manifest.hpp"
#include "os/directory.hpp"

namespace shrew {

/// The folder of a build of a plain index.
///
///   shrew.lock
///   input                      identifies the sequences and options that the checkpoints are for
///   DIRECTION.BEGIN-END.block  a finished block
///   DIRECTION.done             the checksums of that direction's finished files
///   seeds.PART.runs            the sorted syncmers of a part of the text
///   replaced/                  the old index, for a moment, on file systems that cannot swap two names
///   index/                     the new index, which takes the place of INDEX in the end
class Workspace : public BuildFolder {
 public:
  /// Waits for any other build of `index`. Refuses to touch a directory that shrew did not make.
  Workspace(const std::filesystem::path& index, Caching caching, Observer& observer);

  [[nodiscard]] const IndexFiles& files() const { return files_; }
  [[nodiscard]] uint64_t disk_bytes() const;

  /// Makes room for files(). Refuses if the index's name is taken by anything but an index.
  void prepare() const;

  /// The blocks that have an undamaged file, in order.
  [[nodiscard]] std::vector<OffsetRange> finished_blocks(Direction direction) const;
  [[nodiscard]] std::filesystem::path block_path(Direction direction, OffsetRange block) const;
  /// Has `write` commit a sorted block to a new file, and makes that a checkpoint.
  void add_block(Direction direction, OffsetRange block, const std::function<void(File)>& write) const;

  /// If the direction is finished and undamaged, enters its files in `manifest` and returns true.
  [[nodiscard]] bool restore_direction(Direction direction, Manifest& manifest) const;
  /// Records that the direction's files are committed, and removes its blocks.
  void finish_direction(Direction direction, const Manifest& manifest) const;

  /// Puts the finished index in its place.
  void publish(const Manifest& manifest);
  using BuildFolder::set_published;

 private:
  void remove_blocks(Direction direction) const;

  IndexFiles files_;
};

[[nodiscard]] constexpr std::string_view name_of(Direction direction) {
  return direction == Direction::kForward ? "forward" : "reverse";
}

}  // namespace shrew
