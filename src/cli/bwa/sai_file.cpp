#include "cli/bwa/sai_file.hpp"

#include "stream/byte_reader.hpp"

namespace shrew {
namespace {

constexpr std::string_view kSaiTitle = "shrew sai 1\n";
constexpr std::string_view kSaiOfBwa = "SAI\1";
constexpr size_t kMostSaiBytes = 1024;

std::string start_of_sai(const std::filesystem::path& path) {
  ByteReader bytes(path);
  std::string text(kMostSaiBytes, 0);
  size_t size = 0;
  for (size_t more = 1; more > 0 && size < text.size(); size += more)
    more = bytes.read(std::span(text).subspan(size));
  text.resize(size);
  return text;
}

/// Takes the options of a .sai file through the checks of the command line.
class SaiParser final : public Command {
 public:
  explicit SaiParser(SaiFile& into) : into_(into) {}

  void declare(Arguments& arguments) override {
    into_.declare(arguments);
    arguments.number("-t", "Threads", into_.threads, 1, Arguments::kHuge);
  }
  void run(Console& /*console*/) override {}

 private:
  SaiFile& into_;
};

}  // namespace

void SaiFile::declare(Arguments& arguments) {
  aln.declare_limits(arguments);
  aln.declare_preparation(arguments);
  arguments.flag("-I", "Qualities are Phred+64; convert them", phred64);
  aln.declare_effort(arguments);
}

std::string SaiFile::text() const {
  return fmt::format("{}aln {} {}{} -t {}\n", kSaiTitle, aln.limits_text(), aln.preparation_text(),
                     phred64 ? " -I" : "", threads);
}

SaiFile SaiFile::read(const std::filesystem::path& path) {
  const std::string whole = start_of_sai(path);
  std::string_view text = whole;
  const auto refusal = [&](std::string_view cause) {
    return Error("{} {}; run 'bwa aln' again through this link", input_name(path), cause);
  };
  if (text.starts_with(kSaiOfBwa)) throw refusal("was written by the real bwa, whose hits shrew cannot use");
  if (text.empty()) throw refusal("is empty, so the 'bwa aln' that was to write it has failed");
  if (!text.starts_with(kSaiTitle.substr(0, text.size()))) throw refusal("is no .sai file of this shrew");
  if (text.size() <= kSaiTitle.size() || !text.ends_with('\n')) throw refusal("is cut short");
  text = text.substr(kSaiTitle.size(), text.size() - kSaiTitle.size() - 1);

  SaiFile sai;
  std::vector<CommandEntry> parsers;
  parsers.push_back({"aln", "", std::make_unique<SaiParser>(sai)});
  const std::vector<std::string_view> words = Arguments::split(text, ' ');
  try {
    (void)parse_command_line("bwa", {words.begin(), words.end()}, parsers);
  } catch (const UsageError&) {
    throw refusal("is damaged");
  }
  if (sai.text() != whole) throw refusal("is damaged");
  return sai;
}

}  // namespace shrew
