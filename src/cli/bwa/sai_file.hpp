#pragma once

#include "cli/options/aln_arguments.hpp"

namespace shrew {

/// What the link's `bwa aln` hands to `samse` and `sampe`, which do all the work: its options, as text.
struct SaiFile {
  AlnArguments aln;
  bool phred64 = false;
  uint32_t threads = 1;

  /// All but `threads`.
  void declare(Arguments& arguments);
  [[nodiscard]] std::string text() const;
  /// "-" is standard input. Throws an Error for any other file than a whole one of ours.
  [[nodiscard]] static SaiFile read(const std::filesystem::path& path);
};

}  // namespace shrew
