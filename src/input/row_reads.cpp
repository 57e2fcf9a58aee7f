#include "input/row_reads.hpp"

#include <cmath>
#include <map>
#include <utility>

#include "core/error.hpp"
#include "input/spooled_reads.hpp"

namespace shrew {

RowReads::RowReads(std::span<const SheetRow> rows, ReadSourceOptions options, Observer& observer)
    : rows_(rows), options_(std::move(options)), observer_(observer) {
  constexpr uint64_t kHeldBytes = 2 * kMiB;
  constexpr uint64_t kBytesPerRow = 16 * kKiB;           // With its counts, and their copy in a checkpoint.
  Observer silent;                                       // The same warnings come when the row is read.
  std::map<std::string, const SheetRow*> first_singles;  // By sample and name.
  bool has_warned = false;
  for (const SheetRow& row : rows) {
    try {
      const std::unique_ptr<ReadSource> source = open(row, silent);
      may_pair_ |= source->may_pair();
      first_length_ = std::max(first_length_, source->first_length());
      memory_bytes_ = std::max(memory_bytes_, source->memory_bytes());
      bytes_before_.push_back(bytes_before_.back() + source->expected_bam_bytes());
      ReadRecord read;
      ReadRecord mate;
      if (source->next(read, mate) == 1) {
        const auto [earlier, is_new] =
            first_singles.try_emplace(fmt::format("{}\t{}", row.sample, read.name), &row);
        if (!is_new && !std::exchange(has_warned, true))
          observer.warning(
              fmt::format("{}: {} starts with the same read as {}; if they are mates, put them in one row",
                          row.place, row.reads.string(), earlier->second->reads.string()));
      }
    } catch (const Error& error) {
      throw Error("{}: {}", row.place, error.what());
    }
    read_groups_ += row.read_group() + '\n';
  }
  memory_bytes_ += kHeldBytes + kBytesPerRow * rows.size();
}

std::unique_ptr<ReadSource> RowReads::open(const SheetRow& row, Observer& observer) const {
  ReadSourceOptions options = options_;
  options.reads = row.reads;
  options.mates = row.mates;
  options.interleaved &= row.mates.empty();
  return std::make_unique<ReadSource>(options, observer);
}

void RowReads::read_ahead() {
  ahead_.clear();
  for (; row_ < rows_.size(); ++row_) {
    if (!source_) {
      source_ = open(rows_[row_], observer_);
      if (inflaters_ > 0) source_->inflate_ahead(inflaters_);
    }
    std::array<ReadRecord, 2> reads;
    for (ReadRecord& read : std::span(reads).first(source_->next(reads[0], reads[1]))) {
      tags_.clear();
      tags_.add("RG", rows_[row_].id);
      if (!read.tags.empty()) tags_.add_missing(read.tags);
      read.tags = tags_.bytes();
      read.row = row_;
      SpooledReads::pack(read, ahead_);
    }
    if (!ahead_.empty()) return;
    seconds_ahead_ += std::exchange(source_, nullptr)->seconds_ahead();
  }
}

uint32_t RowReads::next(ReadRecord& read, ReadRecord& mate) {
  if (ahead_.empty()) read_ahead();
  std::swap(given_, ahead_);
  read_ahead();
  const uint32_t count = SpooledReads::unpack(given_, read, mate);
  read.ends_row = read.row != row_;
  return count;
}

double RowReads::fraction_read() const {
  if (row_ == rows_.size() || bytes_before_.back() == 0) return 1;
  const double in_row = source_ ? source_->fraction_read() : 0;
  return std::lerp(static_cast<double>(bytes_before_[row_]), static_cast<double>(bytes_before_[row_ + 1]),
                   in_row) /
         static_cast<double>(bytes_before_.back());
}

}  // namespace shrew
