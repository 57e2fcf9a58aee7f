#include <cmath>
#include <nlohmann/json.hpp>

#include "cli/commands/commands.hpp"
#include "cli/terminal/console.hpp"
#include "index/index.hpp"
#include "index/index_kind.hpp"
#include "runs/run_index.hpp"
#include "runs/sequence_list.hpp"

namespace shrew {
namespace {

double bytes_per_base(uint64_t bytes, uint64_t bases) {
  return std::round(1000 * static_cast<double>(bytes) / static_cast<double>(std::max<uint64_t>(bases, 1))) /
         1000;
}

void print_table(const nlohmann::ordered_json& facts) {
  for (const auto& [key, value] : facts.items()) print_results(fmt::format("{:<17}{}\n", key, value.dump()));
}

/// The contigs are written one by one, as there may be millions.
class JsonPrinter {
 public:
  explicit JsonPrinter(const nlohmann::ordered_json& facts) : text_(facts.dump(2)) {
    text_.replace(text_.rfind('\n'), std::string::npos, ",\n  \"contigs\": [");
  }

  void add(const nlohmann::ordered_json& contig) {
    text_.append(std::exchange(separator_, ",\n    "))
        .append(contig.dump(-1, ' ', false, nlohmann::ordered_json::error_handler_t::replace));
    if (text_.size() > 64 * kKiB) print_results(std::exchange(text_, {}));
  }
  void finish() { print_results(text_ + "\n  ]\n}\n"); }

 private:
  std::string text_;
  std::string_view separator_ = "\n    ";
};

class InfoCommand final : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.positional("INDEX", "An index, the FASTA beside it, or a run-length index NAME.fmd", path_);
    arguments.flag("--json", "Print JSON, which also lists every file and contig", json_);
  }

  void run(Console& /*console*/) override { is_run_index(path_) ? describe_runs() : describe_plain(); }

 private:
  void describe_plain() const {
    const std::filesystem::path directory = index_path_for(path_);
    const Index index(directory, Manifest::read_in_any_space(directory), {});
    const IndexShape& shape = index.shape();
    const uint64_t length = shape.genome_length();
    const uint64_t bytes = index.manifest().file_bytes();
    nlohmann::ordered_json facts = {{"format_version", shape.format_version()},
                                    {"contig_count", shape.genome_contigs()},
                                    {"bases", length},
                                    {"ambiguous_bases", length - shape.bases() / shape.copies()},
                                    {"sa_sample", shape.sa_step},
                                    {"isa_sample", kIsaStep},
                                    {"kmer_length", shape.kmer_length},
                                    {"seed_length", shape.seeds.length},
                                    {"index_bytes", bytes},
                                    {"bytes_per_base", bytes_per_base(bytes, length)}};
    if (shape.space == Space::kColors) facts["color_space"] = true;
    if (shape.space == Space::kConverted) facts["methylation"] = true;
    if (shape.has_seeds()) {
      facts["seed_window"] = shape.seeds.window();
      facts["seed_most_places"] = shape.seeds.most_places;
      facts["seed_bytes"] = index.manifest()[IndexFile::kSeeds].file_bytes();
    }
    if (!json_) return print_table(facts);
    for (size_t file = 0; file < shape.file_count(); ++file)
      facts["file_bytes"][std::string(kIndexFileNames[file])] = index.manifest().files[file].file_bytes();
    JsonPrinter printer(facts);
    const Reference& reference = index.reference();
    for (ContigId contig = 0; contig < reference.genome_contigs(); ++contig)
      printer.add({{"name", reference.name(contig)},
                   {"length", reference.length(contig)},
                   {"md5", reference.md5(contig)}});
    printer.finish();
  }

  void describe_runs() const {
    const RunFiles files(path_, RunFiles::Wanted::kPositions, 0, true);
    const FmdHeader& header = files.header;
    const uint64_t length = (header.rows() - header.strings()) / 2;
    nlohmann::ordered_json sizes = {{"fmd", header.file_bytes()}};
    if (files.samples) sizes["ssa"] = files.samples->file_bytes();
    if (files.name_bytes) sizes["len.gz"] = File::open(names_path(path_)).size();
    uint64_t bytes = 0;
    for (const auto& size : sizes) bytes += size.get<uint64_t>();
    nlohmann::ordered_json facts = {
        {"format", "fmd"},
        {"contig_count", header.strings() / 2},
        {"bases", length},
        {"ambiguous_bases", header.counts[kUnknownSymbol] / 2},
        {"sa_sample", files.samples ? uint64_t{1} << files.samples->step_shift : 0},
        {"has_names", files.name_bytes.has_value()},
        {"index_bytes", bytes},
        {"bytes_per_base", bytes_per_base(bytes, length)}};
    if (!json_) return print_table(facts);
    facts["file_bytes"] = sizes;
    JsonPrinter printer(facts);
    if (files.name_bytes)
      read_sequence_list(names_path(path_), {header.strings(), header.rows()},
                         [&](std::string_view name, uint64_t bases) {
                           printer.add({{"name", name}, {"length", bases}});
                         });
    printer.finish();
  }

  std::filesystem::path path_;
  bool json_ = false;
};

}  // namespace

std::unique_ptr<Command> make_info_command() { return std::make_unique<InfoCommand>(); }

}  // namespace shrew
