#include "job/resumption.hpp"

#include <fmt/format.h>

#include "core/error.hpp"
#include "core/hash.hpp"
#include "job/map_report.hpp"
#include "job/records_digest.hpp"
#include "os/input_file.hpp"
#include "output/alignment_writer.hpp"
#include "stream/fields.hpp"

namespace shrew {
namespace {

constexpr const char* kInputKey = "input";
constexpr const char* kMappingKey = "mapping";

uint64_t digest_of(HeaderOptions header, const ContigComments& comments) {
  header.command_line.clear();
  uint64_t digest = comments.digest();
  SamHeader(header).emit_text(
      [&](std::string_view text) { digest = scramble(digest) ^ checksum(std::as_bytes(std::span(text))); });
  // The user's own @SQ lines need not show which contigs are ALT.
  for (size_t contig = 0; contig < header.contig_count; ++contig)
    if (header.contig(contig).is_alt) digest = scramble(digest) ^ (contig + 1);
  return digest;
}

Journal::Identity identity_of(const MapRequest& request, const Manifest& manifest,
                              const HeaderOptions& header, const ContigComments& comments) {
  const ReadSourceOptions& input = request.input;
  // The reads themselves are compared as they are passed over.
  Description files;
  files.add(input_size(input.reads), input.mates.empty() ? std::nullopt : input_size(input.mates));
  Description options;
  request.mode->describe(options);
  options.add(input.interleaved, input.comments_as_tags, input.phred64, request.leftovers,
              request.leftover_prefix.empty(), request.shard.number, request.shard.count,
              request.wants_comments, header.sorted, header.duplicates.has_value(),
              header.duplicates.value_or(DuplicateRules{}).barcode_tag);
  for (const auto& [roles, unpairs, drops_filtered, barcode_bases, trim_quality] : input.preparations)
    options.add(roles, unpairs, drops_filtered, barcode_bases, trim_quality);
  return {{"shrew's version", fmt::format("{} {} {}", SHREW_VERSION, records_digest(), sizeof(MapReport))},
          {"an index file", manifest.to_text()},
          {"the input", files.text()},
          {"an option", options.text()},
          {"the header or the list of ALT contigs", std::to_string(digest_of(header, comments))}};
}

Caching caching_for(const Resources& resources) {
  return resources.drop_cache ? Caching::kBypass : Caching::kCached;
}

}  // namespace

void Resumption::require_possible(const MapRequest& request) {
  if (request.output.empty() || PendingFile::is_written_in_place(request.output))
    throw UsageError("--resume needs -o with a plain file");
  if (request.leftover_prefix == "-")
    throw UsageError(
        "--resume cannot take back reads that it has streamed: give them a prefix in place of -");
}

Resumption::Resumption(const MapRequest& request, std::vector<std::filesystem::path> outputs,
                       const Manifest& manifest, const HeaderOptions& header, const ContigComments& comments,
                       const Resources& resources, Observer& observer)
    : request_(request),
      resources_(resources),
      observer_(observer),
      journal_(request.output.string() + ".partial", std::move(outputs),
               identity_of(request, manifest, header, comments), caching_for(resources), observer) {}

bool Resumption::catch_up(ReadStream& source) {
  reads_ = std::make_unique<TrackedReads>(source);
  std::string_view state = journal_.state(kInputKey);
  if (state.empty()) return true;
  const auto mark = take_number<TrackedReads::Mark>(state);
  const auto can_reopen = [](const std::filesystem::path& path) {
    return path.empty() || (path != "-" && input_size(path) && !PendingFile::is_written_in_place(path) &&
                            path != "/dev/stdin");
  };
  const bool is_pipe = !can_reopen(request_.input.reads) || !can_reopen(request_.input.mates);
  std::optional<Spool> spool;
  if (is_pipe) spool.emplace(resources_.scratch_dir, caching_for(resources_), Spool::Packing::kCompressed);
  if (reads_->skip_to(mark, std::move(spool), observer_)) {
    const char* const of_one_input = source.paired() ? "pairs" : "reads";
    observer_.note(fmt::format("resuming after {} {}", mark.taken,
                               request_.rows.empty() ? of_one_input : "reads or pairs"));
    return true;
  }
  journal_.start_afresh("the input has changed");
  if (is_pipe && !reads_->rewind())
    throw Error("there was no room to keep the reads that have come through the pipe: run the command again");
  return is_pipe;
}

void Resumption::attach(RunOutput& output, std::function<void()> flush) {
  output.resumed_state = journal_.state(kMappingKey);
  output.seconds_between_checkpoints = request_.seconds_between_checkpoints;
  output.checkpoint = [this, flush = std::move(flush)](std::string state) {
    flush();
    put_mark();
    journal_.put_state(kMappingKey, std::move(state));
    journal_.commit();
  };
}

void Resumption::put_mark() {
  std::string state;
  append_number(reads_->mark(), state);
  journal_.put_state(kInputKey, std::move(state));
}

void Resumption::publish() {
  if (!journal_.is_sealed()) {
    put_mark();
    journal_.seal();
  }
  journal_.publish(request_.output, all_index_paths(request_.output));
}

}  // namespace shrew
