#pragma once

// An index under the five names that `bwa index` gives, since pipelines move, copy and delete just those.
//
//   PREFIX.pac              the stamp, a line of JSON that describes the Pack, and then the index's files
//   PREFIX.ann              bwa's own table of contigs
//   PREFIX.amb, .bwt, .sa   the stamp alone, which ties them to that PREFIX.pac
//
// Wherever the path of an index is wanted, that of PREFIX.pac stands for all five.

#include <array>
#include <filesystem>
#include <map>
#include <optional>
#include <string>

#include "os/file.hpp"

namespace shrew {

/// The version of the packing. The index within has its own, and may have any files. Version 2 differs
/// only in having a Pack::former_stamp, and only such a pack has it.
inline constexpr uint32_t kPackVersion = 2;

/// In the order in which they get their names. Pipelines take .sa, which bwa writes last, for a whole index.
inline constexpr std::array<std::string_view, 5> kPackSuffixes = {".pac", ".ann", ".amb", ".bwt", ".sa"};

struct Pack {
  static constexpr uint64_t kHeadBytes = 64 * kKiB;

  std::string manifest;                                  ///< The text of kManifestName.
  std::map<std::string, uint64_t, std::less<>> offsets;  ///< Of the other files, by name.
  uint64_t bytes = kHeadBytes;                           ///< The size of PREFIX.pac.
  uint64_t ann_checksum = 0;
  /// Five files cannot change in one step. So after an upgrade, the others still have this stamp.
  std::string former_stamp;

  /// Makes room for a file at the end, and returns its offset.
  uint64_t add(const std::string& name, uint64_t file_bytes);
  /// Throws an Error that names `pac` if there is no such file.
  [[nodiscard]] uint64_t offset_of(std::string_view name, const std::filesystem::path& pac) const;
  /// A line with the version and a checksum of the rest of head(). It is shorter than the header of bwa's
  /// .bwt, so the real bwa stops there with a message.
  [[nodiscard]] std::string stamp() const;
  /// What PREFIX.pac starts with.
  [[nodiscard]] std::string head() const;
  /// Gives a new PREFIX.pac its head and its size, makes it survive a power cut and closes it.
  void finish(File& pac) const;

  /// Throws an Error if `pac` is missing, foreign, damaged or of a newer version.
  [[nodiscard]] static Pack read(const std::filesystem::path& pac);
  /// Throws an Error unless the other four files lie beside `pac` and are of this build.
  void require_other_files(const std::filesystem::path& pac) const;
  [[nodiscard]] static uint64_t checksum_of_ann(const std::filesystem::path& ann);
};

/// Copies a whole file to an `offset` of a new PREFIX.pac, in whole pages.
void copy_into_pac(const File& file, const File& pac, uint64_t offset);
/// Whether `path` is a file that starts with a stamp.
[[nodiscard]] bool is_stamped(const std::filesystem::path& path);
/// Whether the path of an index is that of a PREFIX.pac, and not of a directory.
[[nodiscard]] bool is_pack(const std::filesystem::path& index);
/// PREFIX.64.pac or else PREFIX.pac, as bwa chooses, if any file of that set has a stamp.
[[nodiscard]] std::optional<std::filesystem::path> find_pack(const std::filesystem::path& prefix);

}  // namespace shrew
