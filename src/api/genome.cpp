#include <htslib/sam.h>

#include "align/alignment.hpp"
#include "api/memory_reads.hpp"
#include "api/settings.hpp"
#include "core/error.hpp"
#include "genome/alt_contigs.hpp"
#include "genome/find_index.hpp"
#include "index/index_cursor.hpp"
#include "job/map_runner.hpp"
#include "job/read_limits.hpp"
#include "query/occurrences.hpp"
#include "sam/tags.hpp"
#include "stream/characters.hpp"

namespace shrew {
namespace {

/// Records pass through the ordered output as bytes: this, then the CIGAR's text and the tags' text.
struct PackedRecord {
  int64_t position;
  int64_t mate_position;
  int64_t template_length;
  int32_t contig;
  int32_t mate_contig;
  uint32_t cigar_bytes;
  uint32_t tag_bytes;
  uint16_t flag;
  uint8_t mapq;
};

void pack(const OutputRecord& record, std::string& bytes) {
  const size_t start = bytes.size();
  bytes.resize(start + sizeof(PackedRecord));
  append_cigar_text(record.cigar, bytes);
  const size_t tags_start = bytes.size();
  append_sam_tags(record.tags, bytes);
  const PackedRecord packed{record.position,
                            record.mate_position,
                            record.template_length,
                            record.contig,
                            record.mate_contig,
                            static_cast<uint32_t>(tags_start - start - sizeof packed),
                            static_cast<uint32_t>(bytes.size() - tags_start),
                            record.flag,
                            record.mapq};
  std::memcpy(&bytes[start], &packed, sizeof packed);
}

void unpack(std::string_view bytes, std::vector<Record>& records) {
  while (!bytes.empty()) {
    const auto packed = load_number<PackedRecord>(bytes.data());
    const std::string_view cigar = bytes.substr(sizeof packed, packed.cigar_bytes);
    const std::string_view tags = bytes.substr(sizeof packed + cigar.size(), packed.tag_bytes);
    bytes.remove_prefix(sizeof packed + cigar.size() + tags.size());
    const bool starts_read = (packed.flag & (BAM_FREAD2 | BAM_FSECONDARY | BAM_FSUPPLEMENTARY)) == 0;
    const size_t read = records.empty() ? 0 : records.back().read + (starts_read ? 1 : 0);
    records.push_back({read, packed.flag, packed.contig, packed.position, packed.mapq, std::string(cigar),
                       packed.mate_contig, packed.mate_position, packed.template_length,
                       std::string(tags.substr(tags.empty() ? 0 : 1))});
  }
}

StrandRows rows_of(std::string_view letters, IndexCursor& cursor) {
  std::string tidy;
  tidy_letters(letters, "a query", tidy);
  if (tidy.empty() || tidy.find_first_not_of("ACGT") != std::string::npos) return {};
  Occurrences found{{cursor.empty_string(), cursor.empty_string()}};
  auto& [own, opposite] = found.strands;
  for (size_t i = tidy.size(); i > 0 && own.count > 0; --i)
    own = cursor.extend_left(own, base_of(tidy[i - 1]));
  for (size_t i = 0; i < tidy.size() && opposite.count > 0; ++i)
    opposite = cursor.extend_left(opposite, complement(base_of(tidy[i])));
  return found.rows();
}

}  // namespace

struct Genome::State {
  std::vector<Record> map(std::span<const Read> firsts, std::span<const Read> mates,
                          std::optional<InsertSize> insert_size) {
    const std::shared_ptr<const Mode> mode = mode_for(insert_size);
    MemoryReads reads(firsts, mates, limit);
    std::vector<Record> records;
    RunOutput output;
    output.encode = pack;
    output.write = [&](const OutputText& text) { unpack(text.records, records); };
    Observer silent;
    const std::scoped_lock lock(mapping);
    (void)run_batches(*index, plan, *mode, reads, {}, output, silent);
    return records;
  }

  MemoryPlan plan;
  ReadLimit limit;
  std::unique_ptr<Index> index;
  std::mutex mapping;
};

std::optional<std::string_view> Record::tag(std::string_view key) const {
  constexpr size_t kKeyAndType = 5;
  for (std::string_view rest = tags; !rest.empty();)
    if (const std::string_view field = take_field(rest, '\t'); field.substr(0, 2) == key)
      return field.substr(kKeyAndType);
  return std::nullopt;
}

Genome::Genome(const std::filesystem::path& index, const Budget& budget) : state_(std::make_unique<State>()) {
  const std::filesystem::path directory = index_path_for(index);
  const Manifest manifest = Manifest::read(directory);
  Resources resources = resources_of(budget);
  if (resources.scratch_dir.empty()) resources.scratch_dir = default_scratch_dir({}, directory);
  const std::filesystem::path alt_list = find_alt_list(index, directory);
  const std::shared_ptr<const Mode> mode = mode_for({});
  const JobNeeds needs = mapping_needs(mode->needs(manifest.shape, !alt_list.empty()));
  state_->plan = plan_memory(directory, manifest, needs, resources);
  state_->limit = PlannedRun{directory, manifest, needs, resources}.limit(*mode, state_->plan);
  state_->index = open_index(directory, manifest, state_->plan.fetch, resources);
  Observer silent;
  check_against_fasta(directory, *state_->index, directory != index, silent);
  if (!alt_list.empty()) mark_alt_contigs(alt_list, state_->index->reference(), silent);
  state_->plan.keep_resident(*state_->index);
}

Genome::Genome(Genome&& other) noexcept = default;
Genome& Genome::operator=(Genome&& other) noexcept = default;
Genome::~Genome() = default;

size_t Genome::contig_count() const { return state_->index->reference().contigs(); }

ContigInfo Genome::contig(size_t number) const {
  if (number >= contig_count()) throw Error("there is no contig {} among {}", number, contig_count());
  const Reference& reference = state_->index->reference();
  return {reference.name(number), reference.length(number)};
}

std::optional<size_t> Genome::find_contig(std::string_view name) const {
  return state_->index->reference().find(name);
}

std::string Genome::extract(size_t contig, uint64_t begin, uint64_t end) const {
  const auto [name, length] = this->contig(contig);
  if (begin > end || end > length)
    throw Error("{} to {} is not within the {} bases of {}", begin, end, length, name);
  const Position first = state_->index->reference().begin(contig);
  return IndexCursor(*state_->index).letters(contig, first + begin, first + end);
}

uint64_t Genome::count(std::string_view letters) const {
  IndexCursor cursor(*state_->index);
  return count_of(rows_of(letters, cursor));
}

std::vector<Location> Genome::locate(std::string_view letters, size_t most) const {
  const Reference& reference = state_->index->reference();
  IndexCursor cursor(*state_->index);
  const StrandRows rows = rows_of(letters, cursor);
  std::vector<Location> locations;
  for (const Strand strand : kStrands) {
    for (Row row = rows[strand].first; row < rows[strand].end() && locations.size() < most; ++row) {
      const Position position = cursor.locate(Direction::kForward, row);
      const ContigId contig = reference.contig_at(position);
      locations.push_back({contig, position - reference.begin(contig), strand == kReverseStrand});
    }
  }
  std::ranges::sort(locations, {},
                    [](const Location& at) { return std::tuple(at.contig, at.start, at.reverse); });
  return locations;
}

std::vector<Record> Genome::map(std::span<const Read> reads) const { return state_->map(reads, {}, {}); }

std::vector<Record> Genome::map(std::span<const Read> reads, std::span<const Read> mates,
                                std::optional<InsertSize> insert_size) const {
  if (reads.size() != mates.size())
    throw Error("there are {} reads, but {} mates", reads.size(), mates.size());
  return state_->map(reads, mates, insert_size);
}

}  // namespace shrew
