#include "construct/build_fixture.hpp"

#include "core/error.hpp"

namespace shrew::test {

std::map<std::string, std::string> files_in(const std::filesystem::path& directory) {
  std::map<std::string, std::string> files;
  for (const auto& entry : std::filesystem::directory_iterator(directory))
    files[entry.path().filename().string()] = read_file(entry.path());
  return files;
}

std::filesystem::path BuildTest::write_fasta(std::string_view name, const Sequences& contigs) const {
  return dir.write(name, fasta_text(contigs));
}

std::string BuildTest::build_error() {
  try {
    build();
  } catch (const Error& error) {
    return error.what();
  }
  return "";
}

std::map<std::string, std::string> BuildTest::plain_index_of(const Sequences& contigs) const {
  BuildOptions plain;
  plain.references = {write_fasta("plain.fa", contigs)};
  plain.index = dir / "plain.shrew";
  plain.sa_step = options.sa_step;
  Observer silent;
  build_index(plain, Resources{}, silent);
  return files_in(plain.index);
}

}  // namespace shrew::test
