#include "build/build_fixture.hpp"

#include "core/error.hpp"

namespace shrew::test {

std::string random_letters(Random& random, size_t length, std::string_view alphabet) {
  std::string letters(length, '\0');
  for (char& letter : letters) letter = alphabet[random() % alphabet.size()];
  return letters;
}

std::string repeated(std::string_view unit, size_t length) {
  std::string letters;
  while (letters.size() < length) letters += unit;
  letters.resize(length);
  return letters;
}

Sequences awkward_genome(Random& random, size_t length, std::string_view name_prefix) {
  const auto up_to = [&](size_t most) { return 1 + random() % most; };
  std::string all = random_letters(random, up_to(20));
  Sequences contigs = {{fmt::format("{}0", name_prefix), all}};
  const auto start_contig = [&] {
    contigs.push_back({fmt::format("{}{}", name_prefix, contigs.size()), ""});
  };
  while (all.size() < length) {
    const size_t size = up_to(length / 5 + 1);
    std::string more;
    switch (random() % 8) {
      case 0:
        more = repeated(random_letters(random, up_to(3)), size);
        break;
      case 1:
        more = repeated(repeated(random_letters(random, up_to(9)), up_to(150)) + "G", size);
        break;
      case 2:
        more = all.substr(random() % all.size(), size);
        break;
      case 3:
        more = random() % 2 == 0 ? std::string(up_to(150), 'N') : random_letters(random, up_to(30), "ACNNRY");
        break;
      case 4:
        more = contigs[random() % contigs.size()].letters;
        start_contig();
        break;
      case 5:
        more = random_letters(random, up_to(3), "ACGTN");
        start_contig();
        break;
      default:
        more = random_letters(random, size);
    }
    contigs.back().letters += more;
    all += more;
  }
  return contigs;
}

std::map<std::string, std::string> files_in(const std::filesystem::path& directory) {
  std::map<std::string, std::string> files;
  for (const auto& entry : std::filesystem::directory_iterator(directory))
    files[entry.path().filename().string()] = read_file(entry.path());
  return files;
}

std::filesystem::path BuildTest::write_fasta(std::string_view name, const Sequences& contigs) const {
  std::string text;
  for (const NamedSequence& contig : contigs) text += fmt::format(">{}\n{}\n", contig.name, contig.letters);
  return dir.write(name, text);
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
