#pragma once

#include <array>
#include <filesystem>
#include <optional>
#include <string>

#include "index/seed_format.hpp"
#include "sweep/page_checksum.hpp"

namespace shrew {

/// The numbers from which the size and packing of every file follow.
struct IndexShape {
  uint64_t contigs = 0;
  uint64_t positions = 0;  ///< The length of the coordinate axis: all contig lengths, plus one for each.
  uint64_t pieces = 0;
  std::array<uint64_t, kBaseCount> base_counts{};
  uint32_t sa_step = kDefaultSaStep;
  uint32_t kmer_length = 1;
  uint32_t start_kmer_length = 1;
  std::array<uint64_t, 2> sampled_rows{};  ///< By Direction.
  Space space = Space::kBases;
  SeedShape seeds{};

  [[nodiscard]] bool has_seeds() const { return seeds.length > 0; }
  /// Whether it could have a seed table, but has none.
  [[nodiscard]] bool lacks_seeds() const { return space != Space::kColors && !has_seeds(); }
  [[nodiscard]] uint32_t format_version() const {
    if (space == Space::kBases) return has_seeds() ? 3 : 1;
    return space == Space::kColors ? 2 : 4;
  }
  /// How often it holds the genome. All the counts above include each copy.
  [[nodiscard]] uint32_t copies() const { return space == Space::kConverted ? 2 : 1; }
  [[nodiscard]] uint64_t genome_contigs() const { return contigs / copies(); }
  [[nodiscard]] uint64_t genome_length() const { return (positions - contigs) / copies(); }
  /// The chance that two random letters of one copy are equal.
  [[nodiscard]] double chance_of_match() const;
  /// How many of its letters tell as much as so many `bases` do.
  [[nodiscard]] uint32_t letters_worth(uint32_t bases) const {
    return space == Space::kConverted ? bases * 4 / 3 : bases;
  }
  /// It has the first so many of IndexFile.
  [[nodiscard]] size_t file_count() const { return has_seeds() ? kIndexFileCount : kIndexFileCount - 1; }
  /// Where the bases start in IndexFile::kText.
  [[nodiscard]] uint64_t bases_offset() const { return space == Space::kBases ? 0 : divide_up(positions, 4); }
  [[nodiscard]] uint64_t bases() const;
  [[nodiscard]] uint64_t rows() const { return pieces + bases(); }
  [[nodiscard]] uint32_t sampling_step(Direction direction) const {
    return direction == Direction::kForward ? sa_step : kReverseSaStep;
  }
  [[nodiscard]] unsigned sa_width(Direction direction) const;
  [[nodiscard]] unsigned isa_width() const;
  [[nodiscard]] uint64_t isa_samples() const { return divide_up(positions, kIsaStep); }
  /// The size of a file's data, for all but the contigs and ambiguous runs.
  [[nodiscard]] std::optional<uint64_t> data_bytes(IndexFile file) const;

  /// Sets both k-mer lengths from the counts: the deepest table that leaves a default index within two bytes
  /// per base, and with its seed table within 2.7.
  void choose_kmer_lengths();

  bool operator==(const IndexShape&) const = default;
};

/// What kManifestName holds. It depends on the sequences and --sa-sample alone.
struct Manifest {
  IndexShape shape;
  std::array<PagedFileInfo, kIndexFileCount> files;  ///< Zeros for a file that the index does not have.

  [[nodiscard]] PagedFileInfo& operator[](IndexFile file) { return files[static_cast<size_t>(file)]; }
  [[nodiscard]] const PagedFileInfo& operator[](IndexFile file) const {
    return files[static_cast<size_t>(file)];
  }
  /// The size of all files on disk.
  [[nodiscard]] uint64_t file_bytes() const;

  /// The text of the file, which ends with a checksum of itself.
  [[nodiscard]] std::string to_text() const;
  /// Throws an Error that names `source` if `text` is foreign, damaged, inconsistent or of a newer format.
  [[nodiscard]] static Manifest parse(std::string_view text, const std::string& source);
  /// Reads the manifest of an index, which is a directory or a pack (index/pack.hpp).
  [[nodiscard]] static Manifest read_in_any_space(const std::filesystem::path& index);
  /// The same, but refuses an index of another space.
  [[nodiscard]] static Manifest read(const std::filesystem::path& index, Space space = Space::kBases);

  bool operator==(const Manifest&) const = default;
};

}  // namespace shrew
