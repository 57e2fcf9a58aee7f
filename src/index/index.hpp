#pragma once

#include <deque>
#include <filesystem>
#include <memory>

#include "index/fm_index.hpp"
#include "index/footprint.hpp"
#include "index/reference.hpp"
#include "index/seed_table.hpp"

namespace shrew {

/// An open index. Opening reads only the small tables. The large files are fetched as searches need them.
class Index {
 public:
  static constexpr bool kHoldsBothStrands = false;

  /// Throws an Error that names the file if the index is incomplete or damaged.
  Index(const std::filesystem::path& index, const Manifest& manifest, FetchMode mode);
  Index(const Index&) = delete;
  Index& operator=(const Index&) = delete;

  /// The most that an open index holds in memory, apart from resident and fetched pages.
  [[nodiscard]] static uint64_t memory_bytes(const Manifest& manifest);
  [[nodiscard]] static IndexFootprint footprint(const std::filesystem::path& index, const Manifest& manifest);

  [[nodiscard]] const Manifest& manifest() const { return manifest_; }
  [[nodiscard]] const IndexShape& shape() const { return manifest_.shape; }
  [[nodiscard]] const Reference& reference() const { return reference_; }
  [[nodiscard]] Reference& reference() { return reference_; }
  [[nodiscard]] const Contigs& contigs() const { return reference_; }
  [[nodiscard]] static bool has_positions() { return true; }
  [[nodiscard]] uint64_t rows() const { return forward_.all_rows().count; }
  [[nodiscard]] uint32_t start_kmer_length() const { return shape().start_kmer_length; }
  [[nodiscard]] const FmIndex& forward() const { return forward_; }
  [[nodiscard]] const FmIndex& reverse() const { return reverse_; }
  [[nodiscard]] const FmIndex& in(Direction direction) const {
    return direction == Direction::kForward ? forward_ : reverse_;
  }
  /// Only if IndexShape::has_seeds.
  [[nodiscard]] const SeedTable& seeds() const { return *seeds_; }
  /// One of the first IndexShape::file_count.
  [[nodiscard]] const PagedFile& file(IndexFile which) const { return files_[static_cast<size_t>(which)]; }

  /// The occurrences of a string of IndexShape::start_kmer_length bases, the last in the lowest bits.
  [[nodiscard]] BiInterval start_kmer(uint64_t kmer) const {
    const StartKmerEntry& entry = start_kmers_.as<const StartKmerEntry>()[kmer];
    return {{entry.forward_first, entry.reverse_first}, entry.count};
  }

  /// See PagedFile::keep_resident.
  void keep_resident(IndexFile which, uint64_t bytes, bool worth_copying = true) {
    files_[static_cast<size_t>(which)].keep_resident(bytes, worth_copying);
  }
  [[nodiscard]] uint64_t bytes_fetched() const;

 private:
  [[nodiscard]] FmIndex::Files files_of(Direction direction) const;
  void list_moves(Direction direction, const MoveSink& sink) const;

  Manifest manifest_;
  std::deque<PagedFile> files_;
  Reference reference_;
  FmIndex forward_;
  FmIndex reverse_;
  MemoryMap start_kmers_;
  std::unique_ptr<const SeedTable> seeds_;
};

/// The paged files of an index, in the order of IndexFile. Nothing is read from them yet.
[[nodiscard]] std::deque<PagedFile> open_index_files(const std::filesystem::path& index,
                                                     const Manifest& manifest, FetchMode mode);

/// The index that `path` stands for: `path` itself if it is one, or else the directory `path`.shrew or the
/// pack `path`.pac (index/pack.hpp), whichever is newer. A symbolic link without an index of its own stands
/// for that of its target. Throws an Error if it is a run-length index.
[[nodiscard]] std::filesystem::path index_path_for(const std::filesystem::path& path);
/// The same for an index of converted bases, which lies in `path`.meth.shrew.
[[nodiscard]] std::filesystem::path meth_index_path_for(const std::filesystem::path& path);
/// The other way round: the FASTA or the prefix that an index is named after, and its other files with it.
[[nodiscard]] std::filesystem::path prefix_of(const std::filesystem::path& index);
/// The file on the disk that holds the file of an index with this `name`.
[[nodiscard]] std::filesystem::path holder_of(const std::filesystem::path& index, std::string_view name);

}  // namespace shrew
