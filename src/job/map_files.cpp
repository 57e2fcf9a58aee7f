#include "job/map_files.hpp"

#include "job/map_session.hpp"
#include "output/fastq_writer.hpp"

namespace shrew {

MapReport map_files(const MapRequest& request, const Resources& resources, Observer& observer) {
  MapSession session(request, resources, 0, Journal::Kept::kAtEachCheckpoint, observer);
  if (const std::optional<MapReport> report = session.conclude_if_complete()) return *report;
  AlignmentWriter& writer = session.open_writer();
  std::optional<FastqWriter> leftovers;
  if (request.leftovers != Leftovers::kNone)
    leftovers.emplace(request.leftover_prefix, session.paired(), session.journal());

  RunOutput output;
  output.leftovers = request.leftovers;
  output.on_leftover = [&](std::span<const ReadRecord> reads, OutputText& text) {
    if (leftovers) leftovers->encode(reads, text.reads);
  };
  output.encode = [&](const OutputRecord& record, std::string& text) { writer.encode(record, text); };
  output.write = [&](const OutputText& text) {
    writer.write(text.records);
    if (leftovers) leftovers->write(text.reads);
  };
  output.help_write = [&] { writer.compress_waiting(); };
  const MapReport report = session.run(output, [&] {
    writer.checkpoint();
    if (leftovers) leftovers->checkpoint();
  });
  session.complete_output();
  if (leftovers) leftovers->finish();
  leftovers.reset();
  session.conclude(report);
  return report;
}

}  // namespace shrew
