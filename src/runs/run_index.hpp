#pragma once

#include <optional>

#include "index/contigs.hpp"
#include "index/footprint.hpp"
#include "runs/run_bwt.hpp"

namespace shrew {

/// What there is of NAME.fmd and the two files beside it, and the memory that they will take.
struct RunFiles {
  /// Which of the other two to open, if they are there.
  enum class Wanted : uint8_t { kBwt, kPositions };

  /// Throws an Error that names the file if one is damaged, or does not fit the others.
  RunFiles(std::filesystem::path fmd, Wanted wanted, uint64_t memory, bool few_queries);

  /// The BWT stands as IndexFile::kForwardBwt, and the samples as IndexFile::kForwardSa.
  [[nodiscard]] IndexFootprint footprint() const;
  void drop_from_cache() const;

  std::filesystem::path path;
  FmdHeader header;
  unsigned directory_shift;
  std::optional<SsaHeader> samples;
  std::optional<uint64_t> name_bytes;  ///< Of a table of the contigs.
};

/// An open run-length index.
class RunIndex {
 public:
  static constexpr bool kHoldsBothStrands = true;

  RunIndex(const RunFiles& files, FetchMode mode, const std::array<uint64_t, kIndexFileCount>& resident_bytes,
           const Workers& workers);

  [[nodiscard]] const RunBwt& bwt() const { return bwt_; }
  [[nodiscard]] const RunDirection& in(Direction direction) const {
    return directions_[static_cast<size_t>(direction)];
  }
  [[nodiscard]] uint64_t rows() const { return bwt_.all_rows().count; }
  [[nodiscard]] uint32_t start_kmer_length() const { return start_kmer_length_; }
  [[nodiscard]] BiInterval start_kmer(uint64_t kmer) const { return start_kmers_[kmer]; }
  [[nodiscard]] uint64_t bytes_fetched() const {
    return bwt_.bwt_file().bytes_fetched() + (ssa_ ? ssa_->bytes_fetched() : 0);
  }

  /// These throw an Error that says which file is missing.
  [[nodiscard]] const Contigs& contigs() const;
  [[nodiscard]] const SsaHeader& samples() const;
  [[nodiscard]] const PagedFile& ssa_file() const;
  [[nodiscard]] uint64_t longest_string() const { return longest_string_; }
  [[nodiscard]] bool has_samples() const { return ssa_.has_value(); }
  [[nodiscard]] bool has_positions() const { return ssa_ && contigs_; }

  struct StringPlace {
    uint64_t string;
    uint64_t offset;
  };
  /// Of an entry of the samples, whose first are the starts of strings. Reads the SSA file.
  [[nodiscard]] StringPlace place_of(FileView& ssa, uint64_t entry) const;

 private:
  void list_start_kmers(FileView& view, const BiInterval& string, uint64_t kmer, uint32_t length);

  const RunFiles files_;
  const RunBwt bwt_;
  const std::array<RunDirection, 2> directions_;
  const uint32_t start_kmer_length_;
  std::vector<BiInterval> start_kmers_;
  std::optional<PagedFile> ssa_;
  std::optional<Contigs> contigs_;
  uint64_t longest_string_ = 0;
};

}  // namespace shrew
