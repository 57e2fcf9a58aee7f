#include "construct/read_references.hpp"

#include <algorithm>

#include "construct/contig_list.hpp"
#include "construct/contig_recording.hpp"
#include "construct/reference_writer.hpp"
#include "core/error.hpp"
#include "input/fasta_reader.hpp"

namespace shrew {
namespace {

constexpr uint64_t kPositionsPerReport = uint64_t{1} << 24;

/// A file of contigs, for messages.
struct Source {
  std::string name;
  uint64_t first_contig;
};

void read_fasta(const std::filesystem::path& path, const Source& source, ReferenceWriter& writer,
                std::optional<ContigRecording>& recording, Progress& progress) {
  const uint64_t most_positions = low_bits(kCoordinateBits) / writer.shape().copies();
  FastaReader reader(path, FastaReader::Md5::kWanted);
  uint64_t reported = writer.shape().positions;
  while (const std::optional<std::string> name = reader.next_contig()) {
    for (std::string_view letters; !(letters = reader.next_letters()).empty();) {
      writer.add(letters);
      if (recording) recording->add(letters);
      if (writer.shape().positions - reported < kPositionsPerReport) continue;
      reported = writer.shape().positions;
      progress.advance(0);
    }
    if (writer.shape().positions >= most_positions)
      throw Error("{}, record {} ('{}'): the reference is too long for an index, which holds {} bases",
                  source.name, writer.shape().contigs - source.first_contig + 1, *name, most_positions);
    const std::string md5 = reader.take_md5();
    writer.end_contig(*name, md5);
    if (recording) recording->end_contig(*name, md5);
  }
}

std::string describe_contig(std::span<const Source> sources, uint64_t contig) {
  const Source& source = *std::prev(std::ranges::upper_bound(sources, contig, {}, &Source::first_contig));
  return fmt::format("{}, record {}", source.name, contig - source.first_contig + 1);
}

}  // namespace

PackedReference read_references(const OldIndex* old, std::span<const std::filesystem::path> references,
                                uint32_t sa_step, Space space, const IndexFiles& files,
                                const ScratchSpace& scratch, uint64_t memory, Progress& progress) {
  PackedReference packed;
  std::vector<Source> sources;
  {
    ReferenceWriter writer(files, scratch, sa_step, space);
    std::optional<ContigRecording> recording;
    if (space == Space::kConverted) {
      recording.emplace(scratch);
      writer.set_conversion(Conversion::kCToT);
    }
    if (old != nullptr) {
      sources.push_back({old->name(), 0});
      old->copy_contigs(writer);
    }
    for (const std::filesystem::path& path : references) {
      sources.push_back({path == "-" ? "standard input" : path.string(), writer.shape().contigs});
      read_fasta(path, sources.back(), writer, recording, progress);
    }
    if (writer.shape().bases() == 0)
      throw Error("{} has no A, C, G or T to index{}", sources.back().name,
                  sources.size() > 1 ? ", nor has any file before it" : "");
    if (recording) {
      writer.set_conversion(Conversion::kGToA);
      recording->play(writer);
    }
    packed.pieces = writer.finish(packed.manifest);
  }
  const uint64_t contigs = packed.manifest.shape.genome_contigs();
  if (const auto repeat = find_repeated_name(files.open(IndexFile::kContigs), contigs, memory))
    throw Error("{} ('{}'): duplicate contig name, first used in {}",
                describe_contig(sources, repeat->second), repeat->name,
                describe_contig(sources, repeat->first));
  return packed;
}

}  // namespace shrew
