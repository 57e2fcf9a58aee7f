#pragma once

#include "construct/build_folder.hpp"
#include "runs_build/symbol_block.hpp"

namespace shrew {

/// NAME.fmd.partial. Its checkpoint is the BWT so far, as an .fmd that is named after its BuildMark.
class RunsWorkspace : public BuildFolder {
 public:
  /// Finishes giving the files of an earlier build their names, if that was cut short.
  RunsWorkspace(const std::filesystem::path& fmd, Observer& observer);

  /// Whether that earlier build was of the same new sequences.
  [[nodiscard]] bool has_just_published(uint64_t digest) const {
    return published_digest_ == std::to_string(digest);
  }
  /// Refuses if the name is taken by anything but such an index.
  void refuse_to_replace_other_files() const;

  [[nodiscard]] std::filesystem::path new_samples() const { return samples_path(directory() / kNewName); }
  [[nodiscard]] std::filesystem::path new_names() const { return names_path(directory() / kNewName); }
  [[nodiscard]] std::filesystem::path bwt_at(BuildMark mark) const;
  [[nodiscard]] std::filesystem::path unfinished_bwt() const;

  /// The latest checkpoint. None has a mark of 0.
  [[nodiscard]] BuildMark last_mark() const;
  /// Makes unfinished_bwt() the checkpoint, in place of any other.
  void keep(BuildMark mark) const;
  void drop_checkpoints_but(BuildMark mark) const;
  /// The .fmd goes first and comes last, so it never lies beside the other files of another build.
  void publish(BuildMark mark, uint64_t digest);

 private:
  static constexpr const char* kNewName = "new.fmd";

  void move_files() const;

  std::string published_digest_;
};

}  // namespace shrew
