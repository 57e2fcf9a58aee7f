#include "job/map_samples.hpp"

#include <cmath>
#include <mutex>
#include <set>

#include "core/error.hpp"
#include "job/map_session.hpp"
#include "output/alignment_file.hpp"
#include "output/fastq_writer.hpp"
#include "output/record_encoder.hpp"
#include "output/record_store.hpp"
#include "stream/spool.hpp"

namespace shrew {
namespace {

constexpr const char* kCountsKey = "samples";

struct Sample {
  std::string name;
  std::filesystem::path output;
  std::string leftover_prefix;
  std::string read_groups;
  bool has_mates = false;
  ReadCounts counts{};
  uint64_t resumed_reads = 0;
};

/// PREFIX.SAMPLE, or in a directory just SAMPLE.
std::string leftover_prefix_of(const std::string& prefix, const std::string& sample) {
  if (prefix.empty()) return {};
  return std::filesystem::is_directory(prefix) ? (std::filesystem::path(prefix) / sample).string()
                                               : prefix + '.' + sample;
}

/// The sizes of a sample's proper pairs, from their histogram.
std::optional<InsertModel> insert_model_of(const ReadCounts& counts, std::optional<InsertModel> of_all) {
  if (!of_all || counts.single == counts.reads) return std::nullopt;
  InsertModel model{.orientation = of_all->orientation, .shortest = 0, .longest = 0};
  double pairs = 0;
  double sum = 0;
  double squares = 0;
  for (int64_t bin = 0; bin < std::ssize(counts.by_insert_size); ++bin) {
    const auto count = static_cast<double>(counts.by_insert_size[bin]);
    if (count == 0) continue;
    if (pairs == 0) model.shortest = bin * counts.insert_bin_width;
    model.longest = (bin + 1) * counts.insert_bin_width - 1;
    const double size = static_cast<double>(bin * counts.insert_bin_width + model.longest) / 2;
    pairs += count;
    sum += count * size;
    squares += count * size * size;
  }
  model.mean = sum / std::max(pairs, 1.0);
  model.deviation = std::sqrt(std::max(0.0, squares / std::max(pairs, 1.0) - model.mean * model.mean));
  return model;
}

class SampleRun {
 public:
  SampleRun(MapRequest request, Format format, const OnSample& on_sample, Observer& observer)
      : request_(std::move(request)), format_(format), on_sample_(on_sample), observer_(observer) {
    const std::filesystem::path directory = request_.output;
    const std::string extension = format == Format::kCram ? ".cram" : ".bam";
    for (const SheetRow& row : request_.rows) {
      if (samples_.empty() || samples_.back().name != row.sample)
        samples_.push_back({row.sample,
                            directory / (row.sample + extension),
                            leftover_prefix_of(request_.leftover_prefix, row.sample),
                            {}});
      samples_.back().read_groups += row.read_group() + '\n';
      samples_.back().has_mates |= !row.mates.empty() || request_.input.interleaved;
      sample_of_row_.push_back(samples_.size() - 1);
    }
    request_.output = directory / ("samples" + extension);  // It only names the journal, and the format.
    check_outputs();
  }

  MapReport run(const Resources& resources) {
    MapSession session(request_, resources, Spool::kMemoryBytes, Journal::Kept::kAtEachCheckpoint, observer_);
    const SamHeader header(session.header());
    const RecordEncoder encoder(format_, true, session.header(), header);
    const AlignmentWriter::Needs needs = AlignmentWriter::needs_to_wait(format_, session.header());
    Resources spare = session.writer_resources();
    spare.memory -= std::min(spare.memory, needs.least);
    std::vector<std::string> read_groups;
    read_groups.reserve(samples_.size());
    for (const Sample& sample : samples_) read_groups.push_back(sample.read_groups);
    RecordStore store(session.header(), read_groups, spare, session.journal());
    Spool leftovers = request_.resume ? Spool(*session.journal(), "unmapped")
                                      : Spool(spare.scratch_dir, session.engine_options().scratch_caching,
                                              Spool::Packing::kCompressed);

    const MapReport report = map(session, encoder, store, leftovers);
    write_leftovers(leftovers);
    write_samples(session.header(), report, store,
                  AlignmentFile::share_out(format_, session.completing_resources(), needs.to_complete));
    if (request_.on_mapped) request_.on_mapped(report, {});
    if (request_.resume) session.journal()->remove();
    return report;
  }

 private:
  /// They are only written at the end, so whatever could go wrong with their names is tried now.
  void check_outputs() const {
    std::set<std::filesystem::path> inputs = {std::filesystem::weakly_canonical(request_.reference)};
    for (const SheetRow& row : request_.rows)
      for (const std::filesystem::path& file : {row.reads, row.mates})
        if (!file.empty()) inputs.insert(std::filesystem::weakly_canonical(file));
    std::set<std::filesystem::path> outputs;
    for (const Sample& sample : samples_) {
      std::vector<std::filesystem::path> own = {sample.output};
      for (const bool paired : {false, true})
        if (!sample.leftover_prefix.empty())
          std::ranges::copy(FastqWriter::paths(sample.leftover_prefix, paired), std::back_inserter(own));
      for (const std::filesystem::path& path : own) {
        const std::filesystem::path real = std::filesystem::weakly_canonical(path);
        if (inputs.contains(real))
          throw Error("the output {} is also an input: choose another directory", path.string());
        if (!outputs.insert(real).second)
          throw Error("two samples would write {}: rename one", path.string());
        (void)PendingFile(path);
      }
    }
  }

  MapReport map(MapSession& session, const RecordEncoder& encoder, RecordStore& store, Spool& leftovers) {
    if (std::string_view state = request_.resume ? session.journal()->state(kCountsKey) : ""; !state.empty())
      for (Sample& sample : samples_) {
        sample.counts = take_number<ReadCounts>(state);
        sample.resumed_reads = sample.counts.reads;
      }
    std::mutex counting;
    RunOutput output;
    output.leftovers = request_.leftovers;
    output.on_leftover = [](std::span<const ReadRecord> reads, OutputText& text) {
      FastqWriter::encode_for_files(reads, text.reads);
    };
    output.encode = [&](const OutputRecord& record, std::string& text) { encoder.encode(record, text); };
    output.write = [&](const OutputText& text) {
      store.add(sample_of_row_[text.row], text.records);
      if (text.reads.empty()) return;
      leftovers.add(samples_[sample_of_row_[text.row]].name);
      leftovers.add(text.reads);
    };
    output.on_counts = [&](uint32_t row, const ReadCounts& counts) {
      const std::scoped_lock lock(counting);
      samples_[sample_of_row_[row]].counts += counts;
    };
    const auto checkpoint = [&] {
      store.checkpoint();
      leftovers.checkpoint();
      std::string state;
      for (const Sample& sample : samples_) append_number(sample.counts, state);
      session.journal()->put_state(kCountsKey, std::move(state));
    };
    return session.run(output, checkpoint, [&] { return store.disk_bytes(); });
  }

  void write_leftovers(Spool& leftovers) const {
    if (request_.leftovers == Leftovers::kNone) return;
    std::string name;
    std::string reads;
    const auto take_next = [&] { return leftovers.next(name) && leftovers.next(reads); };
    bool has_more = take_next();
    for (const Sample& sample : samples_) {
      FastqWriter writer(sample.leftover_prefix, sample.has_mates);
      for (; has_more && name == sample.name; has_more = take_next()) writer.write(reads);
      writer.finish();
    }
  }

  void write_samples(HeaderOptions options, const MapReport& of_all, RecordStore& store,
                     AlignmentFile::Shares shares) {
    const ContigNames no_names;
    std::optional<SamHeader> header;
    std::unique_ptr<AlignmentFile> file;
    uint32_t opened = 0;
    const auto close = [&] {
      const Sample& sample = samples_[opened - 1];
      OutputStats stats;
      stats.depth = file->complete();
      store.describe(opened - 1, stats);
      std::exchange(file, nullptr)->publish();
      MapReport report = of_all;
      report.counts = sample.counts;
      report.resumed_reads = sample.resumed_reads;
      report.insert_model = insert_model_of(sample.counts, of_all.insert_model);
      on_sample_(sample.name, report, stats);
    };
    // A sample without reads gets its file too.
    const auto move_on_to = [&](uint32_t number) {
      while (opened <= number) {
        if (file) close();
        options.input_lines = samples_[opened].read_groups;
        const SamHeader& own = header.emplace(options);
        file = std::make_unique<AlignmentFile>(samples_[opened++].output, own, nullptr,
                                               Journal::Kept::kOnceSealed);
        file->open_for_records(own, shares.threads, no_names);
      }
    };
    store.drain(
        shares.other_bytes,
        [&](uint32_t number, const BamRecord& record) {
          move_on_to(number);
          file->add(record);
        },
        observer_);
    move_on_to(samples_.size() - 1);
    close();
  }

  MapRequest request_;
  const Format format_;
  const OnSample& on_sample_;
  Observer& observer_;
  std::vector<Sample> samples_;
  std::vector<uint32_t> sample_of_row_;
};

}  // namespace

MapReport map_samples(MapRequest request, Format format, const Resources& resources,
                      const OnSample& on_sample, Observer& observer) {
  return SampleRun(std::move(request), format, on_sample, observer).run(resources);
}

}  // namespace shrew
