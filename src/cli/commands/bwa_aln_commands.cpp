// The link's `aln`, `samse` and `sampe`. The first only passes its options on, and the others map.

#include <nlohmann/json.hpp>

#include "cli/bwa/as_bwa.hpp"
#include "cli/bwa/sai_file.hpp"
#include "cli/commands/commands.hpp"
#include "cli/options/mapping_options.hpp"
#include "genome/find_index.hpp"
#include "modes/aln/aln_mode.hpp"
#include "os/allowance.hpp"
#include "os/pending_file.hpp"
#include "stream/byte_reader.hpp"

namespace shrew {
namespace {

constexpr const char* kPrefixHelp = "An index, or a FASTA whose index is built if it is missing";

/// A file is only opened. A pipe is emptied, or whatever writes to it would fail.
void pass_over_reads(const std::filesystem::path& path) {
  ByteReader bytes(path);
  if (input_size(path)) return;
  std::vector<char> buffer(64 * kKiB);
  while (bytes.read(buffer) > 0) {
  }
}

class BwaAlnCommand final : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.positional("PREFIX", kPrefixHelp, reference_);
    arguments.positional("READS", "The reads, which samse or sampe must be given too", reads_);
    arguments.text("-f", "OUT", "The .sai file [standard output]", output_);
    sai_.declare(arguments);
    shared_.declare(arguments, Spelling::kBwa);
  }

  void run(Console& console) override {
    const Resources resources = shared_.start(console, std::array{reference_, reads_, output_});
    sai_.threads = resources.threads;
    PendingFile output(checked_output(output_, std::array{reference_, reads_}));
    pass_over_reads(reads_);
    (void)find_or_build_index(reference_, resources, console);
    sai_.aln.note_unused(console);
    output.write(sai_.text());
    output.publish();
    shared_.finish(console, "bwa aln", nlohmann::ordered_json::object());
  }

 private:
  std::filesystem::path reference_;
  std::filesystem::path reads_;
  std::filesystem::path output_ = "-";
  SaiFile sai_;
  SharedOptions shared_;
};

/// `samse`, or with two mates `sampe`.
class SaiToSamCommand final : public Command {
 public:
  explicit SaiToSamCommand(size_t mates) : sai_paths_(mates) {}

  void declare(Arguments& arguments) override {
    MapRequest& request = mapping_.request;
    arguments.positional("PREFIX", kPrefixHelp, request.reference);
    arguments.positional("SAI", "What 'bwa aln' wrote for READS; - is standard input", sai_paths_[0]);
    if (is_paired()) arguments.positional("MATE_SAI", "The same for MATES", sai_paths_[1]);
    arguments.positional("READS", "FASTQ or FASTA, plain or gzipped, or unaligned BAM or CRAM",
                         request.input.reads);
    if (is_paired()) arguments.positional("MATES", "The second reads of the pairs", request.input.mates);
    arguments.text("-f", "OUT", "A .bam or .cram file, or SAM under any other name [standard output]",
                   request.output);
    arguments.text("-r", "LINE", "The read group, such as '@RG\\tID:a\\tSM:b'", request.header.read_group);
    arguments.number("-n", "The most other hits in XA; a read with more has none [3]", most_listed_, 0,
                     Arguments::kHuge);
    if (is_paired()) declare_pairing(arguments);
    mapping_.declare_shared(arguments);
  }

  void run(Console& console) override {
    MapRequest& request = mapping_.request;
    Resources resources = mapping_.start(console, "aln");
    refuse_to_overwrite(std::array{request.output}, sai_paths_);
    request.header.dialect = kBwaHeader;
    request.input.runs_commands = false;

    const std::vector<SaiFile> sais = read_sai_files();
    for (size_t mate = 0; mate < sais.size(); ++mate) {
      request.input.preparations[mate] = sais[mate].aln.preparation;
      request.input.preparations[mate].unpairs = true;
      resources.threads = std::max(resources.threads, std::min<uint32_t>(sais[mate].threads, usable_cores()));
    }
    request.input.phred64 = sais[0].phred64;
    request.mode = std::make_shared<AlnMode>(completed(sais[0].aln.options, console));
    note_without_effect(without_effect_, console);
    console.conclude(summary_of(map_files(request, resources, console)));
  }

 private:
  [[nodiscard]] bool is_paired() const { return sai_paths_.size() == 2; }

  void declare_pairing(Arguments& arguments) {
    arguments.number("-N", "The same for two mapped reads that are no proper pair [10]",
                     most_listed_if_discordant_, 0, Arguments::kHuge);
    arguments.number("-a", "The longest proper pair, until the insert size has been estimated [500]",
                     longest_, 1, InsertModel::kLongestGiven);
    arguments.flag("-A", "Do not estimate the insert size; implies -s",
                   [this] { estimates_ = rescues_ = false; });
    arguments.flag("-s", "Do not look for a read beside its mate", [this] { rescues_ = false; });
    const auto ignore = [this](const char* option) {
      return [this, option](const std::string& text) {
        (void)Arguments::parse_real(text);
        without_effect_.insert(option);
      };
    };
    arguments.section("Accepted for bwa sampe's sake");
    arguments.option("-o", "N", "A limit on the hits to pair, with no effect", ignore("-o"));
    arguments.option("-c", "SHARE", "The least share of chimeric pairs, with no effect", ignore("-c"));
    arguments.flag("-P", "Load the index first, which --memory decides",
                   [this] { without_effect_.insert("-P"); });
  }

  [[nodiscard]] std::vector<SaiFile> read_sai_files() const {
    std::vector<SaiFile> sais;
    std::ranges::transform(sai_paths_, std::back_inserter(sais), SaiFile::read);
    const auto limits_of = [](const SaiFile& sai) {
      return sai.aln.limits_text() + (sai.phred64 ? " -I" : "");
    };
    if (limits_of(sais.front()) != limits_of(sais.back()))
      throw Error(
          "shrew needs the same limits for both reads of a pair, but 'bwa aln' was given '{}' and '{}'",
          limits_of(sais.front()), limits_of(sais.back()));
    return sais;
  }

  [[nodiscard]] AlnOptions completed(AlnOptions options, Console& console) const {
    if (std::max(most_listed_, most_listed_if_discordant_) > AlnOptions::kMostListed)
      console.warning(fmt::format("a read with more than {} other hits gets no XA", AlnOptions::kMostListed));
    options.most_listed = std::min(most_listed_, AlnOptions::kMostListed);
    options.most_listed_if_discordant = std::min(most_listed_if_discordant_, AlnOptions::kMostListed);
    options.longest_until_estimated = longest_;
    options.rescues = rescues_;
    if (!estimates_) options.insert_model = InsertModel{.longest = longest_};
    return options;
  }

  std::vector<std::filesystem::path> sai_paths_;
  MappingOptions mapping_{Spelling::kBwa};
  uint32_t most_listed_ = 3;
  uint32_t most_listed_if_discordant_ = 10;
  int64_t longest_ = 500;
  bool estimates_ = true;
  bool rescues_ = true;
  std::set<std::string> without_effect_;
};

}  // namespace

std::unique_ptr<Command> make_bwa_aln_command() { return std::make_unique<BwaAlnCommand>(); }
std::unique_ptr<Command> make_samse_command() { return std::make_unique<SaiToSamCommand>(1); }
std::unique_ptr<Command> make_sampe_command() { return std::make_unique<SaiToSamCommand>(2); }

}  // namespace shrew
