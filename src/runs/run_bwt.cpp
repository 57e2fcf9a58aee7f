#include "runs/run_bwt.hpp"

#include "core/error.hpp"
#include "os/file_cursor.hpp"

namespace shrew {
namespace {

/// A BWT counts as resident if the budget holds it twice, and this much more.
constexpr uint64_t kBesideResidentBytes = 64 * kMiB;

uint64_t directory_allowance(uint64_t memory) { return std::max(memory / 16, kPageBytes); }

}  // namespace

unsigned RunBwt::directory_shift(const FmdHeader& header, uint64_t memory, bool few_queries) {
  // Frames are 8 to 16 blocks apart. To do better, all blocks have to be read.
  const bool is_resident = !few_queries && 2 * header.file_bytes() + kBesideResidentBytes <= memory;
  unsigned shift = header.frame_shift() - (is_resident ? 2 : 0);
  while (!is_resident && directory_bytes(header, shift) > directory_allowance(memory)) ++shift;
  return shift;
}

uint64_t RunBwt::directory_bytes(const FmdHeader& header, unsigned shift) {
  return ((header.rows() >> shift) + 2) * sizeof(Place);
}

uint64_t RunBwt::most_directory_bytes(uint64_t block_bytes, uint64_t memory) {
  // The finest has an entry, of the size of a block, for every second block.
  const uint64_t most_resident = (memory - std::min(memory, kBesideResidentBytes)) / 2;
  return std::max(std::min(block_bytes, most_resident) / 2,
                  std::min(block_bytes / 8, directory_allowance(memory))) +
         kPageBytes;
}

RunBwt::RunBwt(const std::filesystem::path& path, const FmdHeader& header, unsigned directory_shift,
               FetchMode mode, uint64_t resident_bytes, const Workers& workers, Origin origin)
    : header_(header),
      rows_(header.rows()),
      last_block_(header.last_block()),
      shift_(directory_shift),
      checks_edges_(origin == Origin::kAnywhere),
      file_(path, swept_bytes(header), mode,
            [this, origin](uint64_t offset, const std::byte* page) {
              if (origin == Origin::kAnywhere) check_page(offset, page);
            }),
      directory_(directory_bytes(header, shift_) / sizeof(Place)) {
  std::exclusive_scan(header.counts.begin(), header.counts.end(), first_rows_.begin(), uint64_t{0});
  file_.keep_resident(resident_bytes);
  workers.run([&](ThreadId) { (void)file_.resident(); });
  if (file_.all_resident()) resident_ = file_.resident().data();
  if (shift_ < header.frame_shift()) {
    make_directory_from_blocks();
  } else {
    take_directory_from_frames(File::open(path, mode.caching));
  }
}

void RunBwt::refuse(std::string_view cause) const { throw Error("{} is damaged: {}", file_.name(), cause); }

void RunBwt::check_block(const std::byte* block, uint64_t offset) const {
  if (!is_sound_block(block, offset))
    refuse(fmt::format("the runs at byte {} do not add up to their counts", offset));
}

void RunBwt::check_page(uint64_t offset, const std::byte* page) const {
  for (uint64_t at =
           std::max<uint64_t>(offset + sizeof(FmdHeader) % FmdHeader::kBlockBytes, sizeof(FmdHeader));
       at < last_block_ && !is_at_edge(at); at += FmdHeader::kBlockBytes)
    check_block(page + (at - offset), at);
}

void RunBwt::take_directory_from_frames(const File& file) {
  FileCursor cursor(file);
  const unsigned frame_shift = header_.frame_shift();
  Place last;
  for (uint64_t entry = 0; entry < directory_.size(); ++entry) {
    const uint64_t number = std::min(entry << (shift_ - frame_shift), header_.frames - 1);
    FmdFrame frame;
    std::memcpy(&frame, cursor.at(header_.frames_offset() + number * sizeof frame, sizeof frame),
                sizeof frame);
    const Place place{sizeof(FmdHeader) + frame.word * 8, total_of(frame.before), frame.before};
    bool is_sound = frame.word <= header_.data_bytes / 8 && frame.word % 8 == 0 &&
                    place.offset >= last.offset && place.row <= number << frame_shift &&
                    (number > 0 || frame.word == 0);
    for (Symbol symbol = 0; symbol < kSymbolCount; ++symbol)
      is_sound &=
          last.before[symbol] <= frame.before[symbol] && frame.before[symbol] <= header_.counts[symbol];
    if (!is_sound) refuse(fmt::format("frame {} is out of order", number));
    directory_[entry] = last = place;
  }
}

void RunBwt::make_directory_from_blocks() {
  BlockStream blocks(*this);
  Place place;
  uint64_t entry = 0;
  for (const std::byte* block = nullptr; (block = blocks.next()) != nullptr;) {
    const BlockCounts counts = BlockCounts::in(block + FmdHeader::kBlockBytes);
    if (place.row + counts.rows > rows_) refuse("its blocks hold too many rows");
    for (; entry << shift_ < place.row + counts.rows; ++entry) directory_[entry] = place;
    place.pass(counts);
  }
  if (place.before != header_.counts) refuse("its blocks do not add up to its header");
  std::fill(directory_.begin() + entry, directory_.end(), place);
  checks_edges_ = false;
}

const std::byte* RunBwt::BlockStream::next() {
  if (offset_ >= bwt_.last_block_) return nullptr;
  const uint64_t offset = std::exchange(offset_, offset_ + FmdHeader::kBlockBytes);
  if (bwt_.resident_ == nullptr && offset + 2 * FmdHeader::kBlockBytes > buffered_.offset + buffered_.bytes) {
    if (buffer_.data() == nullptr) buffer_ = MemoryMap(kMemoryBytes);
    buffered_.offset = round_down(offset, kPageBytes);
    buffered_.bytes = std::min(kMemoryBytes, bwt_.file_.padded_bytes() - buffered_.offset);
    bwt_.file_.read(buffered_.offset, buffer_.bytes().first(buffered_.bytes));
  }
  const std::byte* const block =
      bwt_.resident_ != nullptr ? bwt_.resident_ + offset : buffer_.data() + (offset - buffered_.offset);
  if (bwt_.checks_edges_ && is_at_edge(offset)) bwt_.check_block(block, offset);
  return block;
}

}  // namespace shrew
