#pragma once

#include <gmock/gmock.h>

#include <map>

#include "construct/build_index.hpp"
#include "construct/naive_index.hpp"
#include "support/temp_dir.hpp"

namespace shrew::test {

/// The content of each file in a directory.
[[nodiscard]] std::map<std::string, std::string> files_in(const std::filesystem::path& directory);

/// A directory with the settings to build an index in it.
class BuildTest : public ::testing::Test {
 protected:
  BuildTest() { options.index = dir / "genome.shrew"; }

  /// Makes `contigs` the one reference.
  void use(const Sequences& contigs) { options.references = {write_fasta("genome.fa", contigs)}; }
  [[nodiscard]] std::filesystem::path write_fasta(std::string_view name, const Sequences& contigs) const;
  BuildReport build() { return build_index(options, resources, observer); }
  /// The message of the Error that build() throws. Empty if there is none.
  [[nodiscard]] std::string build_error();
  /// The files of an index of `contigs`, built elsewhere with default settings.
  [[nodiscard]] std::map<std::string, std::string> plain_index_of(const Sequences& contigs) const;
  [[nodiscard]] std::filesystem::path partial() const { return options.index.string() + ".partial"; }

  TempDir dir;
  BuildOptions options;
  Resources resources;
  Observer observer;
};

}  // namespace shrew::test
