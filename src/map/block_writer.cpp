#include "map/block_writer.hpp"

#include <htslib/sam.h>

#include "map/backlog.hpp"

namespace shrew {

void BlockWriter::write(const Source& source, size_t block) {
  const BatchJob& job = source.job;
  turn_ = source.first_block + block;
  Results::Block placements(source.results, block);
  std::optional<ByRead<Hit>::Block> open_hits;
  if (source.midway != nullptr) open_hits.emplace(*source.midway->hits, block);
  reader_.open(source.batch, block);

  std::array<ReadRecord, 2> storage;
  const auto [begin, end] = job.reads.block(block);
  for (ReadId first = begin; first < end; first += job.mates()) {
    const std::span<ReadRecord> inputs = std::span(storage).first(job.mates_of(first));
    for (ReadRecord& input : inputs) input = reader_.next();
    if (open_hits && source.midway->steps[first / job.mates()] != Midway::Step::kDone) {
      Backlog::put_off(inputs, first, source.number, *source.midway, *open_hits, source.results, text_);
    } else if (reader_.wanted()) {
      write_records(source, inputs, first, placements);
    }
    if (source.fills_holes) text_.holes.push_back(text_.end());
    write_part_if_large();
  }
  ordered_.finish_block(turn_, text_);
  if (output_.help_write) output_.help_write();
}

void BlockWriter::write_records(const Source& source, std::span<const ReadRecord> inputs, ReadId first,
                                Results::Block& placements) {
  struct {
    Results& results;
    ReadId first;
    size_t unmapped = 0;
  } own{source.results, first};
  // With so few captures, the sink needs no allocation.
  const RecordMaker::Sink sink = [this, &own](const OutputRecord& record) {
    counts_.count(record, own.results.verdict(own.first + ((record.flag & BAM_FREAD2) != 0 ? 1 : 0)).route);
    own.unmapped += (record.flag & BAM_FUNMAP) != 0 ? 1 : 0;
    output_.encode(record, text_.records);
    write_part_if_large();
  };
  const bool has_records = maker_.make(inputs, first, source.job.reads, source.results, placements, sink);
  for (uint32_t mate = 0; mate < inputs.size(); ++mate)
    count_read(inputs[mate].letters.size(), source.results.verdict(first + mate));
  counts_.single += inputs.size() == 1 ? 1 : 0;
  counts_.handed_on += has_records ? 0 : inputs.size();
  if (!has_records || (output_.leftovers == Leftovers::kBothUnmapped && own.unmapped == inputs.size()) ||
      (output_.leftovers == Leftovers::kEitherUnmapped && own.unmapped > 0))
    output_.on_leftover(inputs, text_);
}

void BlockWriter::count_read(uint32_t length, Verdict verdict) {
  ++counts_.reads;
  if (length < options_.shortest_read()) {
    ++counts_.too_short;
  } else if (length > kLongestMappedRead) {
    ++counts_.too_long;
  } else if (options_.all && verdict.proven < static_cast<int>(edit_limit(options_, length))) {
    ++counts_.cut_short;
  }
}

void BlockWriter::write_part_if_large() {
  if (text_.size() >= OrderedOutput::kPartBytes) ordered_.write_part(turn_, text_);
}

}  // namespace shrew
