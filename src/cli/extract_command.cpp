#include <nlohmann/json.hpp>

#include "batch/memory_plan.hpp"
#include "cli/commands.hpp"
#include "cli/shared_options.hpp"
#include "index/region.hpp"

namespace shrew {
namespace {

constexpr uint64_t kLineLetters = 60;
constexpr uint64_t kLettersAtOnce = 1900 * kLineLetters;

class ExtractCommand final : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.positional("INDEX", "An index, or the FASTA beside it", path_);
    arguments.positionals("REGION", "CONTIG, CONTIG:START or CONTIG:START-END, counted from 1 as in samtools",
                          regions_);
    shared_.declare(arguments);
  }

  void run(Console& console) override {
    const Resources resources = shared_.start(console, {&path_, 1});
    const std::filesystem::path directory = index_path_for(path_);
    const Manifest manifest = Manifest::read(directory);
    require_memory(resources, kProcessBytes + Index::memory_bytes(manifest) + kMiB, "open this index");
    const std::unique_ptr<Index> index = open_index(
        directory, manifest, {false, resources.drop_cache ? Caching::kBypass : Caching::kCached}, resources);
    const Reference& reference = index->reference();

    std::vector<Region> regions;
    for (const std::string& text : regions_) regions.push_back(parse_region(text, reference));
    FileView view(index->file(Part::kText));
    for (size_t i = 0; i < regions.size(); ++i) {
      const auto [contig, begin, end] = regions[i];
      print_results(">" + regions_[i] + "\n");
      for (Position from = begin; from < end; from += kLettersAtOnce) {
        const std::string letters =
            reference.letters(view, contig, from, std::min(end, from + kLettersAtOnce));
        std::string lines;
        for (size_t at = 0; at < letters.size(); at += kLineLetters)
          lines.append(letters, at, kLineLetters) += '\n';
        print_results(lines);
      }
    }
    shared_.finish(console, "extract",
                   {{"regions", regions.size()}, {"index_bytes_read", index->bytes_fetched()}});
  }

 private:
  std::filesystem::path path_;
  std::vector<std::string> regions_;
  SharedOptions shared_;
};

}  // namespace

std::unique_ptr<Command> make_extract_command() { return std::make_unique<ExtractCommand>(); }

}  // namespace shrew
