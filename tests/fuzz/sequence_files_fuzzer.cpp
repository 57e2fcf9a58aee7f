// Gives one input to every reader of sequence files. Each must refuse it with an Error or keep its contract.

#include <cstdlib>

#include "core/error.hpp"
#include "input/fasta_reader.hpp"
#include "input/query_reader.hpp"
#include "input/read_source.hpp"
#include "sam/tags.hpp"
#include "support/temp_dir.hpp"

namespace shrew {
namespace {

void require(bool condition) {
  if (!condition) std::abort();
}

bool is_iupac(std::string_view letters) {
  return letters.find_first_not_of("ACGTRYKMSWBDHVN") == letters.npos;
}

void check(const ReadRecord& read) {
  require(!read.name.empty() && read.name.size() <= kMaxReadNameLength);
  require(is_iupac(read.letters) && read.letters.size() <= kMaxReadLength);
  require(read.qualities.empty() || read.qualities.size() == read.letters.size());
  std::string text;
  append_sam_tags(read.tags, text);
  require(text.size() <= most_sam_text(read.tags));
  require(text.append(read.title).append(read.qualities).find('\n') == std::string::npos);
}

/// Returns the letters of all the reads, each followed by a space.
std::string read_as_reads(const std::filesystem::path& path, size_t choices) {
  ReadSourceOptions options;
  options.reads = path;
  options.comments_as_tags = options.keep_titles = true;
  options.interleaved = choices % 4 == 1;
  options.phred64 = choices % 8 == 2;
  Observer silent;
  ReadSource source(options, silent);
  std::string letters;
  uint32_t count = 0;
  for (ReadRecord read, mate; (count = source.next(read, mate)) > 0;) {
    check(read);
    letters.append(read.letters) += ' ';
    if (count == 1) continue;
    check(mate);
    letters.append(mate.letters) += ' ';
  }
  return letters;
}

std::string read_as_queries(const std::filesystem::path& path) {
  Observer silent;
  QueryReader reader(path, silent);
  std::string letters;
  for (; reader.next_query(); letters += ' ') {
    for (std::string_view part; !(part = reader.next_letters()).empty();) letters += part;
  }
  return letters;
}

void read_as_reference(const std::filesystem::path& path) {
  FastaReader reader(path);
  while (reader.next_contig()) {
    const std::string_view letters = reader.next_letters();
    require(!letters.empty() && is_iupac(letters));
  }
}

template <class Action>
bool succeeds(Action action) {
  try {
    action();
    return true;
  } catch (const Error&) {
    return false;
  }
}

}  // namespace
}  // namespace shrew

extern "C" int LLVMFuzzerTestOneInput(const char* data, size_t size) {
  using namespace shrew;
  static const test::TempDir dir;
  const auto path = dir.write("input", {data, size});
  std::string reads;
  std::string queries;
  const bool has_reads = succeeds([&] { reads = read_as_reads(path, size); });
  const bool has_queries = succeeds([&] { queries = read_as_queries(path); });
  // Only reads take the short cut for tidy FASTQ, so this checks it against the general parser.
  if (has_reads && has_queries) require(reads == queries);
  succeeds([&] { read_as_reference(path); });
  std::filesystem::remove(path);  // Some file systems write a file out when it is truncated.
  return 0;
}
