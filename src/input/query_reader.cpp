#include "input/query_reader.hpp"

#include "core/error.hpp"
#include "stream/characters.hpp"

namespace shrew {

QueryReader::QueryReader(const std::filesystem::path& path, Observer& observer)
    : bytes_(path), scanner_(bytes_) {
  scanner_.allow_missing_end_block(observer);
  if (bytes_.content() != ByteReader::Content::kText)
    throw Error(
        "{} is BAM or CRAM, but queries must be FASTA or FASTQ. Pipe it in: write "
        "<(samtools fasta FILE) in place of the file",
        bytes_.name());
}

std::optional<std::string> QueryReader::next_query() {
  if (!scanner_.next_record()) return std::nullopt;
  const std::string_view name = first_word(scanner_.title());
  return std::string(name.empty() ? "*" : name);
}

}  // namespace shrew
