#include "genome/bwa_files.hpp"

#include <fstream>

#include "core/error.hpp"
#include "input/fasta_reader.hpp"
#include "os/pending_file.hpp"
#include "stream/characters.hpp"

namespace shrew {
namespace {

constexpr std::string_view kStandInText =
    "This file only stands in for one of bwa's. The index is shrew's, in the folder that ends in .shrew.\n";
constexpr std::array<std::string_view, 4> kStandInSuffixes = {".amb", ".bwt", ".pac", ".sa"};
constexpr std::string_view kNoComment = "(null)";

}  // namespace

// After a line of totals, each contig has "0 NAME COMMENT" and "OFFSET LENGTH HOLES".
void for_each_bwa_contig(const std::string& prefix,
                         const std::function<void(std::string_view, std::string_view, uint64_t)>& visit) {
  std::ifstream file(prefix + ".ann");
  std::string rest;
  std::string name;
  std::getline(file, rest);
  for (uint64_t number = 0, length = 0;
       file >> number >> name && std::getline(file, rest) && file >> number >> length >> number;)
    visit(name, trimmed(rest) == kNoComment ? "" : trimmed(rest), length);
}

void write_bwa_stand_ins(const std::string& prefix, const std::filesystem::path& fasta,
                         const IndexShape& shape) {
  std::error_code ignored;
  for (const std::string_view suffix : kStandInSuffixes)
    if (const std::string path = prefix + suffix.data();
        std::filesystem::exists(path, ignored) && !is_bwa_stand_in(path))
      return;

  PendingFile contigs(prefix + ".ann");
  contigs.write(fmt::format("{} {} 11\n", shape.positions - shape.contigs, shape.contigs));
  if (std::filesystem::is_regular_file(fasta, ignored)) {  // A pipe cannot be read again.
    FastaReader reader(fasta);
    for (uint64_t offset = 0; const std::optional<std::string> name = reader.next_contig();) {
      const std::string_view comment = reader.comment();
      contigs.write(fmt::format("0 {} {}\n", *name, comment.empty() ? kNoComment : comment));
      uint64_t length = 0;
      for (std::string_view letters; !(letters = reader.next_letters()).empty();) length += letters.size();
      contigs.write(fmt::format("{} {} 0\n", offset, length));
      offset += length;
    }
  }
  contigs.publish();
  for (const std::string_view suffix : kStandInSuffixes) {
    PendingFile file(prefix + suffix.data());
    file.write(kStandInText);
    file.publish();
  }
}

bool is_bwa_stand_in(const std::filesystem::path& path) {
  std::string start(kStandInText.size(), '\0');
  std::ifstream(path).read(start.data(), static_cast<std::streamsize>(start.size()));
  return start == kStandInText;
}

}  // namespace shrew
