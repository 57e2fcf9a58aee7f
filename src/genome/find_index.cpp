#include "genome/find_index.hpp"

#include "construct/build_index.hpp"
#include "core/error.hpp"
#include "index/pack.hpp"
#include "input/fasta_reader.hpp"
#include "os/system.hpp"

namespace shrew {
namespace {

constexpr uint64_t kLettersAlwaysCompared = 1'000'000;

struct Comparison {
  std::string difference;  ///< Empty if none was found.
  bool index_has_more = false;
  std::string other_md5{};  ///< The first contig whose letters match, but not its M5.
};

Comparison compare(const std::filesystem::path& fasta, const Index& index, uint64_t most_letters) {
  const Reference& reference = index.reference();
  FileView text(index.file(IndexFile::kText));
  FastaReader reader(fasta, FastaReader::Md5::kWanted);
  Comparison result;
  ContigId contig = 0;
  for (std::optional<std::string> name; (name = reader.next_contig()); ++contig) {
    if (contig == reference.genome_contigs() || reference.name(contig) != *name)
      return {fmt::format("its contig {} is {}, which the index lacks or has elsewhere", contig + 1, *name)};
    Position at = reference.begin(contig);
    for (std::string_view letters; !(letters = reader.next_letters()).empty(); at += letters.size()) {
      if (at + letters.size() > reference.end(contig) ||
          reference.letters(text, contig, at, at + letters.size()) != letters)
        return {fmt::format("contig {} has changed", *name)};
      if (at > most_letters) return result;
    }
    if (at != reference.end(contig)) return {fmt::format("contig {} is shorter", *name)};
    if (reader.take_md5() != reference.md5(contig) && result.other_md5.empty()) result.other_md5 = *name;
  }
  result.index_has_more = contig < reference.genome_contigs();
  return result;
}

}  // namespace

std::filesystem::path find_or_build_index(const std::filesystem::path& path, const Resources& resources,
                                          Observer& observer, Space space) {
  const bool is_converted = space == Space::kConverted;
  std::filesystem::path index = is_converted ? meth_index_path_for(path) : index_path_for(path);
  std::error_code ignored;
  if (index == path || is_pack(index) || std::filesystem::exists(index, ignored)) return index;
  constexpr std::array<std::string_view, 7> kOtherFiles = {".amb", ".ann", ".bwt", ".pac",
                                                           ".sa",  ".fai", ".alt"};
  if (std::ranges::count(kOtherFiles, path.extension().string()) > 0)
    throw Error("{} is no FASTA and no index of shrew's; give the reference itself, such as {}",
                path.string(), std::filesystem::path(path).replace_extension().string());
  if (!std::filesystem::exists(path, ignored)) {
    for (const std::string_view suffix : {".bwt", ".1.bt2", ".1.bt2l", ".1.ebwt", ".0123"})
      if (std::filesystem::exists(path.string().append(suffix), ignored))
        throw Error(
            "{0} is the index of another tool; make one from the FASTA with 'shrew index REF -o {0}.shrew'",
            path.string());
    throw_system_error("open", path.string(), ENOENT);
  }
  if (!std::filesystem::is_regular_file(path, ignored))
    throw Error(
        "{} is not a plain file, so no index can be kept beside it; run 'shrew index {} -o INDEX' first",
        path.string(), path.string());
  (void)FastaReader(path).next_contig();  // Whatever is no FASTA is refused before a build is announced.
  observer.note(fmt::format("building the index {}", index.string()));
  BuildOptions options;
  options.references = {path};
  options.index = index;
  options.keep_existing = true;
  if (is_converted) options.space = space;
  build_index(options, resources, observer);
  return index;
}

void check_against_fasta(const std::filesystem::path& directory, const Index& index, bool must_be_all,
                         Observer& observer) {
  const std::filesystem::path fasta = prefix_of(directory);
  std::error_code ignored;
  if (!fasta.has_extension() && !must_be_all) return;  // Such as sample.shrew beside some file named sample.
  if (!std::filesystem::is_regular_file(fasta, ignored)) return;

  const std::filesystem::path manifest = holder_of(directory, kManifestName);
  const bool changed = change_time(fasta) > modification_time(manifest);
  if (changed) observer.progress("comparing the index with its FASTA", -1);
  Comparison comparison = compare(fasta, index, changed ? ~uint64_t{0} : kLettersAlwaysCompared);
  if (changed && comparison.index_has_more && must_be_all)
    comparison.difference =
        fmt::format("it has fewer contigs (to use them all, name {} itself)", directory.string());
  if (!comparison.difference.empty())
    throw Error("the index {} no longer matches {}: {}. Run '{} index{}' on it again", directory.string(),
                fasta.string(), comparison.difference, is_pack(directory) ? "bwa" : "shrew",
                index.shape().space == Space::kConverted ? " --meth" : "");
  if (!comparison.other_md5.empty())
    observer.warning(
        fmt::format("the M5 of contig {} in the index is not that of {}, because of the letters X or U, so "
                    "Picard will refuse the alignments; run 'shrew index' on the FASTA again",
                    comparison.other_md5, fasta.string()));
  else if (changed && !comparison.index_has_more && !is_pack(directory))
    touch(manifest);  // Not bwa's files, by whose times a pipeline would map everything again.
}

}  // namespace shrew
