#include "output/record_store.hpp"

#include "output/alignment_file.hpp"
#include "sam/limits.hpp"

namespace shrew {
namespace {

constexpr unsigned kPlaceBits = 32 + kPositionBits + 1;
static_assert(RecordStore::kMostOutputs <= uint64_t{1} << (RecordSorter::kKeyBits - kPlaceBits));
/// The notes on duplicates take a tenth of the size of the records.
constexpr uint64_t kBytesPerNoteByte = 10;

/// The order of `samtools sort`: by contig, position and strand, with unplaced records last.
RecordSorter::Key place_of(const BamRecordStart& start) {
  const RecordSorter::Key contig = static_cast<uint32_t>(start.contig);
  return (contig << kPositionBits | (position_of(start) + 1)) << 1 |
         ((start.flag & BAM_FREVERSE) != 0 ? 1 : 0);
}

uint64_t spare_for_notes(const HeaderOptions& header, const Resources& resources) {
  return header.duplicates ? resources.memory / kBytesPerNoteByte : 0;
}

Resources for_sorter(Resources resources, uint64_t spare_bytes, unsigned wanted_threads) {
  resources.threads = AlignmentFile::affordable_threads(wanted_threads, spare_bytes);
  resources.memory =
      RecordSorter::kLeastBufferBytes + spare_bytes - (resources.threads - 1) * BgzfWriter::kBytesPerThread;
  return resources;
}

}  // namespace

RecordStore::RecordStore(const HeaderOptions& header, std::span<const std::string> read_groups,
                         const Resources& resources, Journal* journal)
    : sorts_(header.sorted),
      sorter_("piles",
              for_sorter(resources, resources.memory - spare_for_notes(header, resources), resources.threads),
              journal),
      tagger_([this](const BamRecord& record) { keep(record); }) {
  if (header.duplicates)
    duplicates_.emplace(*header.duplicates, read_groups,
                        for_sorter(resources, spare_for_notes(header, resources), 1), journal);
}

uint64_t RecordStore::least_bytes(const HeaderOptions& header) {
  return (header.duplicates ? 2 : 1) *
         (RecordSorter::kLeastBufferBytes + RecordSorter::kOtherBytes + BgzfWriter::kBytesPerThread);
}

void RecordStore::add(uint32_t output, std::string_view encoded) {
  output_ = output;
  while (!encoded.empty()) {
    const BamRecord record = BamRecord::take(encoded);
    if (duplicates_) template_ = duplicates_->add(output, record);
    sorts_ ? tagger_.add(record) : keep(record);
  }
}

void RecordStore::keep(const BamRecord& record) {
  const std::string_view number(reinterpret_cast<const char*>(&template_),
                                duplicates_ ? sizeof template_ : 0);
  sorter_.add(RecordSorter::Key{output_} << kPlaceBits | (sorts_ ? place_of(record.start()) : 0),
              record.bytes(), number);
}

void RecordStore::checkpoint() {
  sorter_.checkpoint();
  if (duplicates_) duplicates_->checkpoint();
}

void RecordStore::drain(uint64_t more_bytes, const Sink& sink, Observer& observer) {
  tagger_.flush();
  std::optional<PagedBits> marks;
  if (duplicates_) marks = duplicates_->find(more_bytes, observer);
  const auto pass_on = [&](RecordSorter::Key key, std::span<char> bytes) {
    if (marks) {
      auto start = load_number<BamRecordStart>(bytes.data());
      const bool is_duplicate = marks->test(load_number<uint64_t>(&bytes[start.bytes()]));
      start.flag = is_duplicate ? start.flag | BAM_FDUP : start.flag & ~BAM_FDUP;
      std::memcpy(bytes.data(), &start, sizeof start);
    }
    sink(static_cast<uint32_t>(key >> kPlaceBits), BamRecord({bytes.data(), bytes.size()}));
  };
  sorter_.drain(more_bytes - std::min(more_bytes, marks ? marks->memory_bytes() : 0), "writing the output",
                pass_on, observer);
}

void RecordStore::describe(uint32_t output, OutputStats& stats) const {
  if (duplicates_) duplicates_->describe(output, stats);
}

}  // namespace shrew
