#include "input/fasta_reader.hpp"

#include "input/sequence_scanner.hpp"
#include "sam/limits.hpp"
#include "stream/characters.hpp"
#include "stream/malformed.hpp"

namespace shrew {
namespace {

constexpr std::string_view kSwapped = "the reference and the reads may be swapped";

/// Why `name` cannot be that of a contig. Empty if it can.
std::string fault_in_name(std::string_view name) {
  if (name.empty()) return "the contig has no name";
  if (name.size() > kMaxContigNameLength)
    return fmt::format("the name is longer than the limit of {} characters", kMaxContigNameLength);
  if (!is_graphic(name)) return "SAM allows only printable ASCII in a contig's name";
  if (name[0] == '*' || name[0] == '=')
    return fmt::format("SAM forbids '{}' at the start of a contig's name", name[0]);
  return {};
}

}  // namespace

struct FastaReader::State {
  State(const std::filesystem::path& path, Md5 md5)
      : bytes(path), scanner(bytes, md5 == Md5::kWanted ? &digest : nullptr) {}

  ByteReader bytes;
  SequenceDigest digest;
  SequenceScanner scanner;
  std::string_view first_letters;  ///< Read ahead, to see that the contig is not empty.
};

FastaReader::FastaReader(const std::filesystem::path& path, Md5 md5)
    : state_(std::make_unique<State>(path, md5)) {
  if (state_->bytes.content() != ByteReader::Content::kText)
    throw Error("{} is BAM or CRAM, not FASTA: {}", state_->bytes.name(), kSwapped);
}

FastaReader::~FastaReader() = default;

std::optional<std::string> FastaReader::next_contig() {
  SequenceScanner& scanner = state_->scanner;
  state_->first_letters = {};
  if (!scanner.next_record()) {
    if (scanner.record_number() == 0) throw Error("{} holds no sequences", state_->bytes.name());
    return std::nullopt;
  }
  if (scanner.is_fastq()) scanner.refuse(fmt::format("this is FASTQ, not FASTA: {}", kSwapped));
  const std::string_view name = first_word(scanner.title());
  if (const std::string fault = fault_in_name(name); !fault.empty()) scanner.refuse(fault);
  state_->first_letters = scanner.next_letters();
  if (state_->first_letters.empty()) scanner.refuse("the contig is empty");
  return std::string(name);
}

std::string_view FastaReader::comment() const {
  const std::string_view title = state_->scanner.title();
  return trimmed(title.substr(first_word(title).size()));
}

std::string_view FastaReader::next_letters() {
  if (!state_->first_letters.empty()) return std::exchange(state_->first_letters, {});
  return state_->scanner.next_letters();
}

std::string FastaReader::take_md5() { return state_->digest.take(); }

}  // namespace shrew
