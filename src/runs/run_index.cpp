#include "runs/run_index.hpp"

#include "core/error.hpp"
#include "os/directory.hpp"
#include "os/system.hpp"
#include "runs/sequence_list.hpp"

namespace shrew {
namespace {

/// The table is made at each opening, and out of core each of its entries costs a read from the disk.
constexpr uint32_t kResidentKmerLength = 8;
constexpr uint32_t kFetchedKmerLength = 4;

/// No two samples are equal, and no two strings of sentinels. So a sector that has been wiped shows.
void check_page_of_samples(const RunFiles& files, const SsaHeader& header, uint64_t offset,
                           const std::byte* page) {
  constexpr uint64_t kEntryBytes = sizeof(uint64_t);
  const uint64_t end = std::min(offset + kPageBytes, header.file_bytes());
  for (uint64_t entry = divide_up(offset - std::min(offset, SsaHeader::kBytes), kEntryBytes);
       SsaHeader::offset_of(entry + 2) <= end; ++entry) {
    const std::byte* const bytes = page + (SsaHeader::offset_of(entry) - offset);
    if (std::memcmp(bytes, bytes + kEntryBytes, kEntryBytes) == 0 && entry + 1 != header.strings)
      throw Error("{} is damaged: entries {} and {} are the same", samples_path(files.path).string(), entry,
                  entry + 1);
  }
}

}  // namespace

RunFiles::RunFiles(std::filesystem::path fmd, Wanted wanted, uint64_t memory, bool few_queries)
    : path(std::move(fmd)),
      header(FmdHeader::read(path)),
      directory_shift(RunBwt::directory_shift(header, memory, few_queries)) {
  if (wanted == Wanted::kBwt) return;
  if (is_present(samples_path(path))) samples = SsaHeader::read(samples_path(path), header);
  if (!is_present(names_path(path))) return;
  uint64_t bytes = 0;
  read_sequence_list(names_path(path), {header.strings(), header.rows()},
                     [&](std::string_view name, uint64_t) { bytes += name.size(); });
  name_bytes = bytes;
}

IndexFootprint RunFiles::footprint() const {
  IndexFootprint footprint{path, RunBwt::directory_bytes(header, directory_shift) +
                                     (sizeof(BiInterval) << 2 * kResidentKmerLength) +
                                     RunBwt::BlockStream::kMemoryBytes +
                                     header.file_bytes() / kPageBytes / 8};
  footprint[IndexFile::kForwardBwt] = round_up(RunBwt::swept_bytes(header), kPageBytes);
  if (samples) footprint[IndexFile::kForwardSa] = round_up(samples->file_bytes(), kPageBytes);
  footprint.open_bytes += footprint[IndexFile::kForwardSa] / kPageBytes / 8;
  if (name_bytes) footprint.open_bytes += *name_bytes + header.strings() / 2 * Contigs::kBytesPerContig;
  return footprint;
}

void RunFiles::drop_from_cache() const {
  shrew::drop_from_cache(path);
  if (samples) shrew::drop_from_cache(samples_path(path));
}

RunIndex::RunIndex(const RunFiles& files, FetchMode mode,
                   const std::array<uint64_t, kIndexFileCount>& resident_bytes, const Workers& workers)
    : files_(files),
      bwt_(files.path, files.header, files.directory_shift, mode,
           resident_bytes[static_cast<size_t>(IndexFile::kForwardBwt)], workers),
      directions_{{{bwt_, Direction::kForward}, {bwt_, Direction::kReverse}}},
      start_kmer_length_(bwt_.bwt_file().all_resident() ? kResidentKmerLength : kFetchedKmerLength),
      start_kmers_(size_t{1} << 2 * start_kmer_length_) {
  FileView view(bwt_.bwt_file());
  list_start_kmers(view, {{0, 0}, rows()}, 0, 0);
  if (files.samples) {
    ssa_.emplace(samples_path(files.path), files.samples->file_bytes(), mode,
                 [this](uint64_t offset, const std::byte* page) {
                   check_page_of_samples(files_, samples(), offset, page);
                 });
    ssa_->keep_resident(resident_bytes[static_cast<size_t>(IndexFile::kForwardSa)]);
  }
  if (files.name_bytes) {
    Contigs& contigs = contigs_.emplace(files.header.strings() / 2, *files.name_bytes);
    read_sequence_list(names_path(files.path), {files.header.strings(), rows()},
                       [&](std::string_view name, uint64_t length) {
                         contigs.add(name, length);
                         longest_string_ = std::max(longest_string_, length);
                       });
  }
}

void RunIndex::list_start_kmers(FileView& view, const BiInterval& string, uint64_t kmer, uint32_t length) {
  if (length == start_kmer_length_) start_kmers_[kmer] = string;
  for (Base base = 0; base < kBaseCount && length < start_kmer_length_ && string.count > 0; ++base)
    list_start_kmers(view, extend(in(Direction::kForward), view, string, base),
                     kmer | uint64_t{base} << 2 * length, length + 1);
}

const Contigs& RunIndex::contigs() const {
  if (!contigs_)
    throw Error(
        "this needs the names of the sequences, but there is no {}; it has a name and a length on each line",
        names_path(files_.path).string());
  return *contigs_;
}

const SsaHeader& RunIndex::samples() const {
  if (!files_.samples)
    throw Error("this needs positions, but there is no {0}; 'ropebwt3 ssa -o {0} {1}' makes it",
                samples_path(files_.path).string(), files_.path.string());
  return *files_.samples;
}

const PagedFile& RunIndex::ssa_file() const {
  if (!ssa_) throw std::logic_error("there are no samples");
  return *ssa_;
}

RunIndex::StringPlace RunIndex::place_of(FileView& ssa, uint64_t entry) const {
  const SsaHeader& header = samples();
  uint64_t value = 0;
  std::memcpy(&value, ssa.at({SsaHeader::offset_of(entry), sizeof value}), sizeof value);
  const StringPlace place =
      entry < header.strings ? StringPlace{value, 0}
                             : StringPlace{value & low_bits(header.string_bits), value >> header.string_bits};
  if (place.string >= header.strings || place.offset > contigs().length(place.string / 2))
    throw Error("{} is damaged: entry {} lies outside the sequences", ssa_file().name(), entry);
  // The last sector may hold a single entry. Only the start of the first string is rightly zero.
  if (value == 0 && entry >= header.strings) {
    FileView bwt(bwt_.bwt_file());
    if (bwt_.step_back(bwt, header.row_of(entry - header.strings)).symbol != kSentinel)
      throw Error("{} is damaged: entry {} is zero", ssa_file().name(), entry);
  }
  return place;
}

}  // namespace shrew
