#include "map/map_files.hpp"

#include "batch/alt_contigs.hpp"
#include "batch/find_index.hpp"
#include "core/error.hpp"
#include "io/fastq_writer.hpp"
#include "io/read_ahead.hpp"
#include "os/pending_file.hpp"

namespace shrew {
namespace {

/// Inflating a file is about a fortieth of the work.
constexpr unsigned kEnginesPerInflater = 8;

void refuse_to_overwrite_inputs(const MapRequest& request, bool may_pair) {
  std::vector<std::filesystem::path> outputs;
  if (!request.output.empty()) outputs.push_back(request.output);
  if (!request.leftover_prefix.empty()) {
    const bool may_be_single = request.input.mates.empty();
    if (may_pair)
      std::ranges::copy(FastqWriter::paths(request.leftover_prefix, true), std::back_inserter(outputs));
    if (may_be_single)
      std::ranges::copy(FastqWriter::paths(request.leftover_prefix, false), std::back_inserter(outputs));
  }
  std::vector<std::filesystem::path> inputs = {request.reference, request.input.reads};
  if (!request.input.mates.empty()) inputs.push_back(request.input.mates);
  if (!request.alt_list.empty()) inputs.push_back(request.alt_list);
  refuse_to_overwrite(outputs, inputs);
}

/// Empty if there is none.
std::filesystem::path alt_list_of(const MapRequest& request, const std::filesystem::path& directory) {
  if (request.ignores_alts) return {};
  return request.alt_list.empty() ? find_alt_list(directory) : request.alt_list;
}

void warn_of_odd_names(const Reference& reference, Observer& observer) {
  for (ContigId contig = 0; contig < reference.contigs(); ++contig)
    if (const std::string doubt = doubt_about_name(reference.name(contig)); !doubt.empty())
      return observer.warning(doubt);
}

/// The budget is checked before the contigs are loaded, so they are stood in for by some of their mean size.
uint64_t writer_bytes_for(const std::filesystem::path& output, HeaderOptions header,
                          const Manifest& manifest) {
  constexpr uint64_t kLeastBesideName = 36;  // In a line of the contig table.
  header.contig_count = manifest.shape.contigs;
  const uint64_t line_bytes =
      divide_up(manifest[Part::kContigs].data_bytes, std::max<uint64_t>(1, header.contig_count));
  const std::string name(std::min(line_bytes - std::min(line_bytes, kLeastBesideName), kMaxContigNameLength),
                         'n');
  header.contig = [&](size_t) { return HeaderContig{name, 1, {}}; };
  return AlignmentWriter::smallest_memory(output, header);
}

}  // namespace

MapSession::MapSession(const MapRequest& request, const Resources& resources, uint64_t extra_bytes,
                       Observer& observer)
    : request_(request), observer_(observer), header_(request.header), writer_resources_(resources) {
  ReadSourceOptions input = request.input;
  input.keep_titles |= !request.leftover_prefix.empty();
  input.most_decoding_bytes = resources.memory / 3;
  source_ = std::make_unique<ReadSource>(input, observer);
  refuse_to_overwrite_inputs(request, source_->may_pair());
  const uint64_t writer_thread_bytes = AlignmentWriter::memory_per_thread(request.output);

  Resources for_build = resources;
  if (resources.memory > kProcessBytes)  // A refusal should quote a hopeless budget as it was given.
    for_build.memory -= std::min(source_->memory_bytes(), resources.memory / 2);
  const std::filesystem::path directory = find_or_build_index(request.reference, for_build, observer);
  const Manifest manifest = Manifest::read(directory);

  Resources own = resources;
  if (own.scratch_dir.empty()) own.scratch_dir = default_scratch_dir(request.output, directory);
  const std::filesystem::path alt_list = alt_list_of(request, directory);
  JobNeeds needs = mapping_needs(!alt_list.empty());
  needs.small_input = is_small_input(input.reads, input.mates.empty() ? 1 : 2, manifest);
  needs.thread_bytes += writer_thread_bytes;
  needs.own_batch_bytes += ReadAhead::kBytesPerThread;  // For two files from two threads on.
  if (request.wants_comments) comments_ = ContigComments(directory, resources.memory / 4);
  needs.fixed_bytes += extra_bytes + source_->memory_bytes() + comments_.memory_bytes() +
                       (request.leftover_prefix.empty() ? 0 : FastqWriter::kMemoryBytes);

  header_.input_read_groups = source_->read_group_lines();
  const uint64_t writer_bytes = writer_bytes_for(request.output, header_, manifest);
  needs.fixed_bytes += writer_bytes;
  plan_ = plan_memory(directory, manifest, needs, own);

  index_ = open_index(directory, manifest, plan_.fetch, own);
  const Reference& reference = index_->reference();
  header_.contig_count = reference.contigs();
  header_.contig = [&reference](size_t contig) {
    return HeaderContig{reference.name(contig), reference.length(contig), std::string(reference.md5(contig)),
                        reference.is_alt(contig)};
  };
  writer_resources_.threads = plan_.threads();
  writer_resources_.memory = writer_bytes + plan_.threads() * writer_thread_bytes;

  check_against_fasta(directory, *index_, directory != request.reference, observer);
  if (!alt_list.empty()) mark_alt_contigs(alt_list, index_->reference(), observer);
  if (alt_list.empty() && !request.ignores_alts) warn_of_unmarked_alts(directory, reference, observer);
  if (request.on_alts) request.on_alts(reference.alt_contigs(), alt_list);
  warn_of_odd_names(reference, observer);
  plan_.keep_resident(*index_);
}

std::unique_ptr<AlignmentWriter> MapSession::open_writer() const {
  return std::make_unique<AlignmentWriter>(request_.output, header_, writer_resources_);
}

MapReport MapSession::run(const RunOutput& output) {
  MapOptions options = request_.options;
  if (request_.wants_comments) options.report.comments = &comments_;
  if (plan_.engines > 1) source_->inflate_ahead(divide_up(plan_.engines, kEnginesPerInflater));
  MapReport report = run_batches(*index_, plan_, options, *source_, request_.shard, output, observer_);
  report.serial_seconds.inflate = source_->seconds_ahead();
  MemoryPlan().keep_resident(*index_);
  return report;
}

MapReport map_files(const MapRequest& request, const Resources& resources, Observer& observer) {
  MapSession session(request, resources, 0, observer);
  const std::unique_ptr<AlignmentWriter> writer = session.open_writer();
  std::optional<FastqWriter> leftovers;
  if (request.leftovers != Leftovers::kNone) leftovers.emplace(request.leftover_prefix, session.paired());

  RunOutput output;
  output.leftovers = request.leftovers;
  output.on_leftover = [&](std::span<const ReadRecord> reads, OutputText& text) {
    if (leftovers) leftovers->encode(reads, text.reads);
  };
  output.encode = [&](const OutputRecord& record, std::string& text) { writer->encode(record, text); };
  output.write = [&](const OutputText& text) {
    writer->write(text.records);
    if (leftovers) leftovers->write(text.reads);
  };
  output.help_write = [&] { writer->compress_waiting(); };
  MapReport report = session.run(output);
  if (leftovers) leftovers->finish();
  writer->finish();
  return report;
}

}  // namespace shrew
