#include <nlohmann/json.hpp>

#include "batch/memory_plan.hpp"
#include "cli/commands/commands.hpp"
#include "cli/options/shared_options.hpp"
#include "index/index_kind.hpp"
#include "index/region.hpp"
#include "runs/string_reader.hpp"

namespace shrew {
namespace {

constexpr uint64_t kLineLetters = 60;
constexpr uint64_t kLettersAtOnce = 1900 * kLineLetters;

class ExtractCommand final : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.positional("INDEX", "An index, the FASTA beside it, or a run-length index NAME.fmd", path_);
    arguments.positionals("REGION", "CONTIG, CONTIG:START or CONTIG:START-END, counted from 1 as in samtools",
                          regions_);
    shared_.declare(arguments);
  }

  void run(Console& console) override {
    const Resources resources = shared_.start(console, {&path_, 1});
    const FetchMode fetch{false, resources.drop_cache ? Caching::kBypass : Caching::kCached};
    const uint64_t bytes_read =
        is_run_index(path_) ? from_runs(resources, fetch) : from_plain(resources, fetch);
    shared_.finish(console, "extract", {{"regions", regions_.size()}, {"index_bytes_read", bytes_read}});
  }

 private:
  uint64_t from_plain(const Resources& resources, FetchMode fetch) {
    const std::filesystem::path directory = index_path_for(path_);
    const Manifest manifest = Manifest::read(directory);
    require_memory(resources, kProcessBytes + Index::memory_bytes(manifest) + kMiB, "open this index");
    const std::unique_ptr<Index> index = open_index(directory, manifest, fetch, resources);
    FileView view(index->file(IndexFile::kText));
    print_regions(index->reference(), [&](const Region& region, Position from, Position to) {
      return index->reference().letters(view, region.contig, from, to);
    });
    return index->bytes_fetched();
  }

  uint64_t from_runs(const Resources& resources, FetchMode fetch) {
    // Loading a small index takes less time than the reads of one short region, which has one for each base.
    constexpr uint64_t kMostLoadedBytes = 2 * kGiB;
    const RunFiles files(path_, RunFiles::Wanted::kPositions, resources.memory, true);
    const IndexFootprint footprint = files.footprint();
    const uint64_t needed = kProcessBytes + footprint.open_bytes + 2 * kMiB;
    require_memory(resources, needed, "open this index");
    if (resources.drop_cache) files.drop_from_cache();
    const bool loads = footprint.file_bytes() <= std::min(resources.memory - needed, kMostLoadedBytes);
    const RunIndex index(files, fetch, loads ? footprint.bytes_by_file : IndexFootprint().bytes_by_file,
                         Workers(1));
    std::optional<StringReader> reader;
    print_regions(index.contigs(), [&](const Region& region, Position from, Position to) {
      if (from == region.begin || !reader)
        reader.emplace(index, region.contig, from - index.contigs().begin(region.contig));
      return reader->take(to - from);
    });
    return index.bytes_fetched();
  }

  /// `letters_of` is asked for the parts of each region in order.
  void print_regions(const Contigs& contigs,
                     const std::function<std::string(const Region&, Position, Position)>& letters_of) {
    std::vector<Region> regions;
    for (const std::string& text : regions_) regions.push_back(parse_region(text, contigs));
    for (size_t i = 0; i < regions.size(); ++i) {
      const Region& region = regions[i];
      print_results(">" + regions_[i] + "\n");
      for (Position from = region.begin; from < region.end; from += kLettersAtOnce) {
        const std::string letters = letters_of(region, from, std::min(region.end, from + kLettersAtOnce));
        std::string lines;
        for (size_t at = 0; at < letters.size(); at += kLineLetters)
          lines.append(letters, at, kLineLetters) += '\n';
        print_results(lines);
      }
    }
  }

  std::filesystem::path path_;
  std::vector<std::string> regions_;
  SharedOptions shared_;
};

}  // namespace

std::unique_ptr<Command> make_extract_command() { return std::make_unique<ExtractCommand>(); }

}  // namespace shrew
