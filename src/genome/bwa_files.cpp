#include "genome/bwa_files.hpp"

#include <fstream>

#include "construct/contig_list.hpp"
#include "core/error.hpp"
#include "index/index.hpp"
#include "index/index_kind.hpp"
#include "index/pack.hpp"
#include "input/fasta_reader.hpp"
#include "os/pending_file.hpp"
#include "stream/characters.hpp"

namespace shrew {
namespace {

/// Release 0.1 kept the index in PREFIX.shrew, and put a note under four of bwa's names.
constexpr std::string_view kOldNoteStart = "This file only stands in for one of bwa's.";
constexpr std::string_view kNoComment = "(null)";

void write_ann(const IndexFiles& built, const IndexShape& shape, const std::filesystem::path& fasta,
               const std::filesystem::path& path) {
  std::error_code ignored;
  std::optional<FastaReader> titles;
  if (fasta != "-" && std::filesystem::is_regular_file(fasta, ignored)) titles.emplace(fasta);
  const File contigs = built.open(IndexFile::kContigs);
  ContigCursor lines(contigs);
  PendingFile ann(path);
  ann.write(fmt::format("{} {} 11\n", shape.positions - shape.contigs, shape.contigs));
  for (uint64_t number = 0, offset = 0; number < shape.contigs; ++number) {
    const ContigCursor::Contig contig = lines.next();
    const std::string_view comment = titles && titles->next_contig() == contig.name ? titles->comment() : "";
    ann.write(fmt::format("0 {} {}\n{} {} 0\n", contig.name, comment.empty() ? kNoComment : comment, offset,
                          contig.length));
    offset += contig.length;
  }
  ann.publish();
}

/// Each file goes once it has been copied, so that the index is never on the disk twice.
void write_pac(const IndexFiles& built, const IndexShape& shape, Pack& pack,
               const std::filesystem::path& path) {
  File pac = File::create(path, built.caching);
  for (size_t which = 0; which < shape.file_count(); ++which) {
    const std::string name(kIndexFileNames[which]);
    {
      const File file = built.open(static_cast<IndexFile>(which));
      copy_into_pac(file, pac, pack.add(name, file.size()));
    }
    remove_file(built.directory / name);
  }
  pack.finish(pac);
}

void remove_index_folder(const std::filesystem::path& folder) {
  std::error_code ignored;
  if (!std::filesystem::is_directory(std::filesystem::symlink_status(folder, ignored))) return;
  remove_file(folder / kManifestName);
  for (const std::string_view name : kIndexFileNames) remove_file(folder / name);
  (void)remove_if_empty(folder);
}

}  // namespace

// After a line of totals, each contig has "0 NAME COMMENT" and "OFFSET LENGTH HOLES".
void for_each_bwa_contig(const std::string& prefix,
                         const std::function<void(std::string_view, std::string_view, uint64_t)>& visit) {
  std::ifstream file(prefix + ".ann");
  std::string rest;
  std::string name;
  std::getline(file, rest);
  for (uint64_t number = 0, length = 0;
       file >> number >> name && std::getline(file, rest) && file >> number >> length >> number;)
    visit(name, trimmed(rest) == kNoComment ? "" : trimmed(rest), length);
}

bool has_real_bwa_index(const std::string& prefix) {
  const auto is_real = [&](const char* suffix) {
    std::error_code error;
    return std::filesystem::file_size(prefix + suffix, error) > 0 && !error &&
           !is_bwa_stand_in(prefix + suffix);
  };
  return is_real(".pac") && is_real(".amb") && (is_real(".sa") || is_real(".bwt.2bit.64"));
}

bool is_bwa_stand_in(const std::filesystem::path& path) {
  return is_stamped(path) || file_starts_with(path, kOldNoteStart);
}

void publish_as_bwa_files(const IndexFiles& built, const Manifest& manifest,
                          const std::filesystem::path& fasta, const std::string& prefix) {
  const auto unnamed = [&](std::string_view suffix) { return built.directory / "pack" += suffix; };
  Pack pack;
  pack.manifest = manifest.to_text();
  write_ann(built, manifest.shape, fasta, unnamed(".ann"));
  pack.ann_checksum = Pack::checksum_of_ann(unnamed(".ann"));
  write_pac(built, manifest.shape, pack, unnamed(".pac"));
  for (const std::string_view suffix : {".amb", ".bwt", ".sa"}) {
    PendingFile file(unnamed(suffix));
    file.write(pack.stamp());
    file.publish();
  }

  // Five names cannot change in one step. So another index goes first, and no pipeline ever finds all five
  // names on a mixture. The same index stays whole, for whoever is opening it meanwhile.
  const bool replaces_folder = file_starts_with(prefix + ".pac", kOldNoteStart);
  if (!file_starts_with(prefix + ".sa", pack.stamp())) {
    for (size_t i = kPackSuffixes.size(); i-- > 0;) remove_file(prefix + std::string(kPackSuffixes[i]));
  }
  for (const std::string_view suffix : kPackSuffixes)
    rename_durably(unnamed(suffix), prefix + std::string(suffix));
  if (replaces_folder) remove_index_folder(prefix_of(prefix + ".pac") += ".shrew");
}

}  // namespace shrew
