#include "job/block_writer.hpp"

#include <htslib/sam.h>

namespace shrew {

void BlockWriter::write(const BatchJob& job, const Batch& batch, size_t block, Tracer& tracer,
                        uint64_t turn) {
  turn_ = turn;
  text_.row = row_;
  reader_.open(batch, block);

  std::array<ReadRecord, 2> storage;
  const auto [begin, end] = job.reads.block(block);
  for (ReadId first = begin; first < end; first += job.mates()) {
    const std::span<ReadRecord> inputs = std::span(storage).first(job.mates_of(first));
    for (ReadRecord& input : inputs) input = reader_.next();
    if (!reader_.wanted()) continue;
    if (inputs[0].row != row_) start_row(inputs[0].row);
    write_records(inputs, first, tracer);
    for (uint32_t mate = 0; mate < inputs.size(); ++mate)
      count_read(job, inputs[mate].letters.size(), tracer.verdict(first + mate));
    write_piece_if_large();
  }
  pass_counts_on();
  if (batch.text_of(block).weight > 0) release_buffers();
  ordered_.finish_block(turn_, text_);
  if (output_.help_write) output_.help_write();
}

void BlockWriter::start_row(uint32_t row) {
  if (text_.size() > 0) ordered_.write_piece(turn_, text_);
  pass_counts_on();
  text_.row = row_ = row;
}

void BlockWriter::pass_counts_on() {
  if (output_.on_counts) output_.on_counts(row_, counts_);
  total_ += std::exchange(counts_, {});
}

void BlockWriter::write_records(std::span<const ReadRecord> inputs, ReadId first, Tracer& tracer) {
  struct {
    Tracer& tracer;
    ReadId first;
    size_t unmapped = 0;
  } own{tracer, first};
  // With so few captures, the sink needs no allocation.
  const RecordMaker::Sink sink = [this, &own](const OutputRecord& record) {
    counts_.count(record, own.tracer.verdict(own.first + ((record.flag & BAM_FREAD2) != 0 ? 1 : 0)).route);
    own.unmapped += (record.flag & BAM_FUNMAP) != 0 ? 1 : 0;
    output_.encode(record, text_.records);
    write_piece_if_large();
  };
  const bool has_records = maker_.make(inputs, first, tracer, sink);
  counts_.single += inputs.size() == 1 ? 1 : 0;
  counts_.handed_on += has_records ? 0 : inputs.size();
  if (!has_records || (output_.leftovers == Leftovers::kBothUnmapped && own.unmapped == inputs.size()) ||
      (output_.leftovers == Leftovers::kEitherUnmapped && own.unmapped > 0))
    output_.on_leftover(inputs, text_);
}

void BlockWriter::count_read(const BatchJob& job, uint32_t length, Verdict verdict) {
  ++counts_.reads;
  counts_.too_short += length < job.shortest_read ? 1 : 0;
  counts_.too_long += length > kLongestShortRead && verdict.route != Route::kChains ? 1 : 0;
  counts_.cut_short += verdict.cut_short ? 1 : 0;
  counts_.put_off += verdict.put_off ? 1 : 0;
}

/// The room for long reads is only lent, and the next may go to another thread.
void BlockWriter::release_buffers() {
  reader_ = {};
  maker_.release_buffers();
  for (std::string* text : {&text_.records, &text_.reads})
    if (text->capacity() > OrderedOutput::kTextBytes) text->shrink_to_fit();
}

void BlockWriter::write_piece_if_large() {
  if (text_.size() >= OrderedOutput::kPieceBytes) ordered_.write_piece(turn_, text_);
}

}  // namespace shrew
