#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "core/observer.hpp"
#include "filter/bowtie2_reads.hpp"
#include "index/index.hpp"
#include "inserts/insert_size.hpp"

namespace shrew {

/// The program that maps what the filter hands on.
struct OtherMapper {
  enum class Kind : uint8_t { kBwaMem, kBowtie2 };

  struct Program {
    std::string path;
    std::string version;
  };

  Kind kind = Kind::kBwaMem;
  std::string index;
  bool ignores_alts = false;
  std::vector<std::string> arguments;  ///< The user's, which override shrew's.

  [[nodiscard]] std::string program() const { return kind == Kind::kBwaMem ? "bwa" : "bowtie2"; }
  /// The first on the PATH that is not shrew under another name. Throws an Error if it or its index is
  /// missing.
  [[nodiscard]] Program find(const std::filesystem::path& scratch_dir) const;
  /// Throws an Error unless its index has the contigs of `own` and, wherever they are compared, the same
  /// bases.
  void require_same_reference(const Index& own, const std::filesystem::path& scratch_dir) const;
  /// Warns if the program would not treat ALT contigs as shrew does.
  void warn_of_other_alts(const Reference& own, Observer& observer) const;
  void warn_of_faults(const Program& found, Observer& observer) const;
  /// Reads FASTQ from standard input, interleaved if there is a `model`, and writes SAM in the same order.
  /// Unless the pairs are `uniform`, bwa is left to estimate their sizes as it goes.
  [[nodiscard]] std::vector<std::string> command(unsigned threads, const std::optional<InsertModel>& model,
                                                 bool uniform, Overhang overhang) const;
};

}  // namespace shrew
