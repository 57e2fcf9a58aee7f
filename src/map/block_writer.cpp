#include "map/block_writer.hpp"

#include <htslib/sam.h>

namespace shrew {

void BlockWriter::put_off(const Source& source, size_t block, uint64_t turn) {
  Backlog::describe(source, block, text_, [&] { ordered_.write_piece(turn, text_); });
  ordered_.finish_block(turn, text_);
}

void BlockWriter::write(const Source& source, size_t block, uint64_t turn) {
  const BatchJob& job = source.job;
  turn_ = turn;
  Results::Block placements(source.results, block);
  reader_.open(source.batch, block);

  std::array<ReadRecord, 2> storage;
  const auto [begin, end] = job.reads.block(block);
  for (ReadId first = begin; first < end; first += job.mates()) {
    const std::span<ReadRecord> inputs = std::span(storage).first(job.mates_of(first));
    for (ReadRecord& input : inputs) input = reader_.next();
    if (reader_.wanted()) write_records(source, inputs, first, placements);
    write_piece_if_large();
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
    write_piece_if_large();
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

void BlockWriter::write_piece_if_large() {
  if (text_.size() >= OrderedOutput::kPieceBytes) ordered_.write_piece(turn_, text_);
}

}  // namespace shrew
