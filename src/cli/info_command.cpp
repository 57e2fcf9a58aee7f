#include <cmath>
#include <nlohmann/json.hpp>

#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "index/index.hpp"

namespace shrew {
namespace {

class InfoCommand final : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.positional("INDEX", "An index, or the FASTA beside it", path_);
    arguments.flag("--json", "Print JSON, which also lists every file and contig", json_);
  }

  void run(Console& /*console*/) override {
    const std::filesystem::path directory = index_path_for(path_);
    const Index index(directory, Manifest::read_in_any_space(directory), {});
    const IndexShape& shape = index.shape();
    const uint64_t length = shape.positions - shape.contigs;
    const uint64_t bytes = index.manifest().file_bytes();
    nlohmann::ordered_json facts = {
        {"format_version", shape.format_version()},
        {"contig_count", shape.contigs},
        {"bases", length},
        {"ambiguous_bases", length - shape.bases()},
        {"sa_sample", shape.sa_step},
        {"isa_sample", kIsaStep},
        {"kmer_length", shape.kmer_length},
        {"index_bytes", bytes},
        {"bytes_per_base",
         std::round(1000 * static_cast<double>(bytes) / static_cast<double>(length)) / 1000}};
    if (shape.space == Space::kColors) facts["color_space"] = true;
    if (json_) return print_json(index, facts);
    for (const auto& [key, value] : facts.items())
      print_results(fmt::format("{:<17}{}\n", key, value.dump()));
  }

 private:
  /// The contigs are written one by one, as there may be millions.
  static void print_json(const Index& index, nlohmann::ordered_json& facts) {
    for (size_t part = 0; part < kPartCount; ++part)
      facts["file_bytes"][std::string(kPartNames[part])] = index.manifest().parts[part].file_bytes();
    std::string text = facts.dump(2);
    text.replace(text.rfind('\n'), std::string::npos, ",\n  \"contigs\": [");
    const Reference& reference = index.reference();
    for (ContigId contig = 0; contig < reference.contigs(); ++contig) {
      const nlohmann::ordered_json entry = {{"name", reference.name(contig)},
                                            {"length", reference.length(contig)},
                                            {"md5", reference.md5(contig)}};
      text.append(contig == 0 ? "\n    " : ",\n    ").append(entry.dump());
      if (text.size() > 64 * kKiB) print_results(std::exchange(text, {}));
    }
    print_results(text + "\n  ]\n}\n");
  }

  std::filesystem::path path_;
  bool json_ = false;
};

}  // namespace

std::unique_ptr<Command> make_info_command() { return std::make_unique<InfoCommand>(); }

}  // namespace shrew
