#include "job/map_session.hpp"

#include "core/error.hpp"
#include "genome/alt_contigs.hpp"
#include "genome/find_index.hpp"
#include "input/protocol_watch.hpp"
#include "input/row_reads.hpp"
#include "job/disk_watch.hpp"
#include "job/read_limits.hpp"
#include "output/fastq_writer.hpp"
#include "stream/read_ahead.hpp"

namespace shrew {
namespace {

/// Inflating a file is about a fortieth of the work.
constexpr unsigned kThreadsPerInflater = 8;

/// All that a run might write, in the order in which they get their names.
std::vector<std::filesystem::path> outputs_of(const MapRequest& request, bool may_pair) {
  std::vector<std::filesystem::path> outputs;
  const auto add = [&](const std::vector<std::filesystem::path>& more) {
    outputs.insert(outputs.end(), more.begin(), more.end());
  };
  if (!request.leftover_prefix.empty()) {
    if (may_pair) add(FastqWriter::paths(request.leftover_prefix, true));
    if (request.input.mates.empty()) add(FastqWriter::paths(request.leftover_prefix, false));
  }
  if (!request.output.empty()) outputs.push_back(request.output);
  if (request.header.sorted) add(index_paths(request.output));
  return outputs;
}

std::vector<std::filesystem::path> inputs_of(const MapRequest& request) {
  std::vector<std::filesystem::path> inputs = {request.reference, request.input.reads};
  if (!request.input.mates.empty()) inputs.push_back(request.input.mates);
  if (!request.alt_list.empty()) inputs.push_back(request.alt_list);
  for (const std::filesystem::path& path : request.input.color_qualities)
    if (!path.empty()) inputs.push_back(path);
  return inputs;
}

/// This has to be known before the reads are opened. An index that is yet to be built is not of colours.
Space space_of(const MapRequest& request) {
  const Mode::Traits traits = request.mode->traits();
  if (traits.protocol != Protocol::kUntreated) return Space::kConverted;
  const std::filesystem::path index = index_path_for(request.reference);
  std::error_code ignored;
  Space space = Space::kBases;
  if (std::filesystem::exists(index / kManifestName, ignored)) {
    if (traits.takes_colors && Manifest::read_in_any_space(index).shape.space == Space::kColors)
      space = Space::kColors;
    (void)Manifest::read(index, space);
  }
  const auto& [first, second] = request.input.color_qualities;
  if (space == Space::kBases && (!first.empty() || !second.empty()))
    throw UsageError("a file of qualities needs an index that was made with --color, and {} is none",
                     index.string());
  return space;
}

/// Empty if there is none.
std::filesystem::path alt_list_of(const MapRequest& request, const std::filesystem::path& directory) {
  if (request.ignores_alts) return {};
  return request.alt_list.empty() ? find_alt_list(request.reference, directory) : request.alt_list;
}

void warn_of_odd_names(const Reference& reference, Observer& observer) {
  for (ContigId contig = 0; contig < reference.contigs(); ++contig)
    if (const std::string doubt = doubt_about_name(reference.name(contig)); !doubt.empty())
      return observer.warning(doubt);
}

/// The budget is checked before the contigs are loaded, so they are stood in for by some of their mean size.
AlignmentWriter::Needs writer_needs_for(const MapRequest& request, HeaderOptions header, Journal::Kept kept,
                                        const Manifest& manifest) {
  constexpr uint64_t kLeastBesideName = 36;  // In a line of the contig table.
  header.contig_count = manifest.shape.genome_contigs();
  const auto mean_of = [&](uint64_t total) {
    return divide_up(total, std::max<uint64_t>(1, manifest.shape.contigs));
  };
  const uint64_t line_bytes = mean_of(manifest[IndexFile::kContigs].data_bytes);
  const std::string name(
      std::min<uint64_t>(line_bytes - std::min(line_bytes, kLeastBesideName), kMaxContigNameLength), 'n');
  header.contig = [&, length = mean_of(manifest.shape.positions)](size_t) {
    return HeaderContig{name, length, {}};
  };
  if (request.rows.empty()) return AlignmentWriter::needs(request.output, header, kept);
  AlignmentWriter::Needs needs = AlignmentWriter::needs_to_wait(format_of(request.output), header);
  needs.per_base += RowReads::kHeldBytesPerBase;
  return needs;
}

}  // namespace

MapSession::MapSession(const MapRequest& request, const Resources& resources, uint64_t extra_bytes, Kept kept,
                       Observer& observer)
    : request_(request),
      resources_(resources),
      kept_(request.resume ? kept : Kept::kOnceSealed),
      observer_(observer),
      space_(space_of(request)),
      header_(request.header),
      limit_(limit_before_plan(*request.mode, resources)) {
  if (request.resume) Resumption::require_possible(request);
  open_input();
  const std::vector<std::filesystem::path> outputs = outputs_of(request, source_->may_pair());
  refuse_to_overwrite(outputs, inputs_of(request));
  read_header_files(header_);
  header_.input_lines = source_->header_lines();

  Resources for_build = resources;
  if (resources.memory > kProcessBytes)  // A refusal should quote a hopeless budget as it was given.
    for_build.memory -= std::min(source_->memory_bytes(), resources.memory / 2);
  const std::filesystem::path directory = find_or_build_index(request.reference, for_build, observer, space_);
  const Manifest manifest = Manifest::read(directory, space_);
  if (resources_.scratch_dir.empty()) resources_.scratch_dir = default_scratch_dir(request.output, directory);
  const std::filesystem::path alt_list = alt_list_of(request, directory);
  if (request.wants_comments) comments_ = ContigComments(directory, resources.memory / 4);
  plan(directory, manifest, !alt_list.empty(), extra_bytes);
  if (manifest.shape.lacks_seeds() && request.mode->traits().uses_seed_table)
    observer.note(fmt::format(
        "this index has no seed table. `shrew index --upgrade {}` adds one, which makes mapping faster",
        directory.string()));

  index_ = open_index(directory, manifest, plan_.fetch, resources_);
  const Reference& reference = index_->reference();
  header_.contig_count = reference.genome_contigs();
  header_.contig = [&reference](size_t contig) {
    return HeaderContig{reference.name(contig), reference.length(contig), std::string(reference.md5(contig)),
                        reference.is_alt(contig)};
  };
  check_against_fasta(directory, *index_, directory != request.reference, observer);
  if (!alt_list.empty()) mark_alt_contigs(alt_list, index_->reference(), observer);
  if (alt_list.empty() && !request.ignores_alts) warn_of_unmarked_alts(directory, reference, observer);
  if (request.on_alts) request.on_alts(reference.alt_contigs() / manifest.shape.copies(), alt_list);
  warn_of_odd_names(reference, observer);

  if (request.resume)
    resumption_.emplace(request, outputs, manifest, header_, comments_, resources_, observer);
  for (;; open_input()) {
    if (plan_.threads() > 1) source_->inflate_ahead(divide_up(plan_.threads(), kThreadsPerInflater));
    if (!resumption_ || resumption_->catch_up(*source_)) break;
  }
  plan_.keep_resident(*index_);
}

void MapSession::open_input() {
  ReadSourceOptions input = request_.input;
  input.keep_titles |= !request_.leftover_prefix.empty();
  input.keep_titles |= std::ranges::any_of(input.preparations, &ReadPreparation::drops_filtered);
  input.space = space_;
  input.limit = limit_;
  input.most_decoding_bytes = resources_.memory / 3;
  source_.reset();
  if (request_.rows.empty()) {
    source_ = std::make_unique<ReadSource>(input, observer_);
  } else {
    source_ = std::make_unique<RowReads>(request_.rows, input, observer_);
  }
}

void MapSession::plan(const std::filesystem::path& directory, const Manifest& manifest, bool with_alts,
                      uint64_t extra_bytes) {
  const AlignmentWriter::Needs writer = writer_needs_for(request_, header_, kept_, manifest);
  const Mode::Needs mode = request_.mode->needs(manifest.shape, with_alts);
  JobNeeds needs = mapping_needs(mode);
  needs.small_input =
      is_small_input(request_.input.reads, request_.input.mates.empty() ? 1 : 2, manifest.file_bytes());
  std::vector<std::filesystem::path> inputs = {request_.input.reads, request_.input.mates};
  for (const SheetRow& row : request_.rows) inputs.insert(inputs.end(), {row.reads, row.mates});
  std::erase(inputs, std::filesystem::path());
  needs.brief_run = is_brief_run(inputs, manifest.file_bytes());
  needs.thread_bytes += writer.per_thread;
  needs.parallel_bytes = ReadAhead::kBytesPerThread;  // For two files from two threads on.
  needs.fixed_bytes += extra_bytes + source_->memory_bytes() + comments_.memory_bytes() + writer.least +
                       (request_.leftover_prefix.empty() ? 0 : FastqWriter::kMemoryBytes) +
                       (request_.resume ? Resumption::kMemoryBytes : 0);
  needs.afterwards_bytes = writer.to_complete;
  needs.buffers_output = writer.to_complete > 0;
  needs.output_bytes_per_base = writer.per_base;
  const bool maps_long_reads = request_.mode->traits().maps_long_reads;
  if (maps_long_reads && manifest.shape.has_seeds() &&
      (request_.expects_long_reads || source_->first_length() > mode.longest_short_single))
    needs.expect_long_reads();
  plan_ = plan_memory(directory, manifest, needs, resources_);
  limit_ = PlannedRun{directory, manifest, needs, resources_, request_.resume}.limit(*request_.mode, plan_);
  if (!maps_long_reads && request_.leftovers != Leftovers::kNone &&
      request_.leftovers != Leftovers::kUnsettled)
    limit_ = {.bases = kLongestShortRead, .advice = [] {
                return "with these options it would go to --unmapped without a search, so map it with plain "
                       "`shrew map`, or remove it";
              }};
  source_->set_limit(limit_);

  writer_resources_ = resources_;
  writer_resources_.threads = plan_.threads();
  writer_resources_.memory = writer.least + plan_.threads() * writer.per_thread + plan_.output_bytes;
  const uint64_t kept_by_thread =
      writer.per_thread + kThreadBytes + (plan_.threads() > 1 ? needs.parallel_bytes : 0);
  completing_bytes_ =
      plan_.afterwards_bytes - std::min(plan_.afterwards_bytes, plan_.threads() * kept_by_thread);
}

std::optional<MapReport> MapSession::conclude_if_complete() {
  if (!resumption_ || !resumption_->journal().is_sealed()) return std::nullopt;
  const MapReport report = run({}, {});  // No read is left.
  conclude(report);
  return report;
}

AlignmentWriter& MapSession::open_writer() {
  writer_ = std::make_unique<AlignmentWriter>(request_.output, header_, writer_resources_, journal(), kept_);
  return *writer_;
}

MapReport MapSession::run(RunOutput output, std::function<void()> flush,
                          std::function<uint64_t()> scratch_bytes) {
  if (request_.wants_comments) output.comments = &comments_;
  if (resumption_) resumption_->attach(output, std::move(flush));
  std::optional<DiskWatch> watch;
  if (writer_ && header_.sorted) scratch_bytes = [this] { return writer_->scratch_bytes(); };
  if (scratch_bytes) {
    watch.emplace(request_, source_->expected_bam_bytes(), resources_.scratch_dir, observer_)
        .check(scratch_bytes());
    output.spares_scratch = true;
    output.write = [&, write = output.write](const OutputText& text) {
      write(text);
      watch->check(scratch_bytes());
    };
  }
  ReadStream& unwatched = resumption_ ? resumption_->reads() : *source_;
  ProtocolWatch watched(unwatched, request_.rows, request_.mode->traits().protocol, observer_);
  ReadStream& reads = space_ == Space::kColors ? unwatched : watched;
  MapReport report = run_batches(*index_, plan_, *request_.mode, reads, request_.shard, output, observer_);
  report.serial_seconds.inflate = source_->seconds_ahead();
  release_resident(*index_);
  return report;
}

Resources MapSession::completing_resources() const {
  Resources more = resources_;
  more.memory = completing_bytes_;
  return more;
}

void MapSession::complete_output() { writer_->complete(completing_resources(), observer_); }

void MapSession::conclude(const MapReport& report) {
  constexpr const char* kStatsKey = "stats";
  OutputStats stats;
  if (writer_) {
    writer_->finish();
    stats = writer_->stats();
    if (resumption_) resumption_->journal().put_state(kStatsKey, stats.save());
  } else if (resumption_) {
    stats = OutputStats::restore(resumption_->journal().state(kStatsKey));
  }
  writer_.reset();
  if (resumption_) resumption_->publish();
  if (request_.on_mapped) request_.on_mapped(report, stats);
  if (resumption_) resumption_->journal().remove();
}

}  // namespace shrew
