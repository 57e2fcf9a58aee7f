#include <nlohmann/json.hpp>

#include "cli/commands.hpp"
#include "cli/shared_options.hpp"
#include "construct/build_index.hpp"

namespace shrew {
namespace {

class IndexCommand final : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.positionals("REF", "FASTA files, plain or gzipped; - is standard input", references_);
    arguments.text("-o,--output", "INDEX", "The index directory [the first REF, with .shrew added]",
                   options_.index);
    arguments.flag("--append", "Add the sequences to the index that is there", options_.append);
    arguments.option("--sa-sample", "N", "Keep the position of every Nth base: a power of two up to 128 [8]",
                     [this](const std::string& text) {
                       options_.sa_step = Arguments::parse_number(text, 1, kMaxSaStep);
                       if (!std::has_single_bit(options_.sa_step))
                         throw UsageError("{} is not a power of two", text);
                     });
    shared_.declare(arguments);
  }

  void run(Console& console) override {
    options_.references.assign(references_.begin(), references_.end());
    if (options_.index.empty()) {
      std::error_code ignored;
      if (options_.append) throw UsageError("--append needs -o, to name the index that is added to");
      if (references_[0] == "-" || std::filesystem::is_fifo(references_[0], ignored))
        throw UsageError("a reference from a pipe needs -o, to name the index");
      options_.index = references_[0] + ".shrew";
    }
    const BuildReport report = build_index(options_, shared_.start(console, options_.references), console);

    const IndexShape& shape = report.manifest.shape;
    nlohmann::ordered_json details = {{"contigs", shape.contigs},
                                      {"bases", shape.positions - shape.contigs},
                                      {"index_bytes", report.manifest.file_bytes()},
                                      {"blocks", report.blocks},
                                      {"resumed", report.resumed},
                                      {"peak_scratch_bytes", report.peak_scratch_bytes},
                                      {"bytes_written", report.bytes_written}};
    for (const StageTime& stage : report.stages) details["stage_seconds"][stage.stage] = stage.seconds;
    shared_.finish(console, "index", details);
    console.conclude(fmt::format("{} holds {} bases of {} contig{} in {}", options_.index.string(),
                                 shape.positions - shape.contigs, shape.contigs,
                                 shape.contigs == 1 ? "" : "s", format_size(report.manifest.file_bytes())));
  }

 private:
  std::vector<std::string> references_;
  BuildOptions options_;
  SharedOptions shared_;
};

}  // namespace

std::unique_ptr<Command> make_index_command() { return std::make_unique<IndexCommand>(); }

}  // namespace shrew
