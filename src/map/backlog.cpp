#include "map/backlog.hpp"

#include <map>

#include "io/fields.hpp"

namespace shrew {
namespace {

Spool plain_spool(const EngineOptions& engine) {
  return {engine.scratch_dir, engine.scratch_caching, Spool::Packing::kPlain};
}

/// Cuts `text` at its holes.
void add_pieces(const OutputText& text, Spool& spool) {
  OutputText::Hole done;
  const auto add_up_to = [&](OutputText::Hole end, bool is_hole) {
    spool.add(is_hole ? "hole" : "");
    spool.add(std::string_view(text.records).substr(done.records, end.records - done.records));
    spool.add(std::string_view(text.reads).substr(done.reads, end.reads - done.reads));
    done = end;
  };
  for (const OutputText::Hole hole : text.holes) add_up_to(hole, true);
  add_up_to(text.end(), false);
}

/// Appends the next piece to `text`, and tells whether it ends at a hole. Nothing if there is none.
std::optional<bool> append_piece(Spool& spool, OutputText& text) {
  std::string mark;
  if (!spool.next(mark) || !spool.append_next(text.records) || !spool.append_next(text.reads))
    return std::nullopt;
  return !mark.empty();
}

}  // namespace

Backlog::Backlog(const EngineOptions& engine, bool may_pair)
    : reads_(plain_spool(engine), may_pair),
      feed_(reads_, {}, false),
      findings_(plain_spool(engine)),
      held_(plain_spool(engine)),
      filling_(plain_spool(engine)) {}

void Backlog::put_off(std::span<const ReadRecord> inputs, ReadId first, uint64_t batch, const Midway& midway,
                      ByRead<Hit>::Block& hits, Results& results, OutputText& text) {
  text.holes.push_back(text.end());
  append_number(static_cast<uint8_t>(inputs.size()), text.stragglers);
  std::string entry;
  SpooledReads::pack(inputs, entry);
  append_sized(entry, text.stragglers);

  entry.clear();
  append_number(batch << 32 | midway.models.number_of(first), entry);
  append_number(midway.models.of(first), entry);
  for (ReadId read = first; read < first + inputs.size(); ++read) {
    append_number(midway.states[read], entry);
    append_number(results.verdict(read), entry);
  }
  for (ReadId read = first; read < first + inputs.size(); ++read) {
    for (std::span<Hit> some; !(some = hits.next(read)).empty();) {
      for (Hit& hit : some) {
        hit.read -= first;
        append_number(hit, entry);
      }
    }
  }
  append_sized(entry, text.stragglers);
}

void Backlog::hold(const OutputText& text) {
  add_pieces(text, held_);
  held_bytes_ += text.size();
  for (std::string_view rest = text.stragglers; !rest.empty();) {
    straggling_reads_ += take_number<uint8_t>(rest);
    reads_.add(take_sized(rest));
    findings_.add(take_sized(rest));
  }
}

bool Backlog::load_reads(Batch& batch) {
  batch.clear();
  while ((batch.reads().blocks() == 0 || batch.has_room(feed_)) && batch.read_block(feed_, false) > 0) {
  }
  return batch.reads().blocks() > 0;
}

Midway Backlog::load_findings(const BatchJob& job, Results& results) {
  Midway midway(job);
  midway.models.numbers.resize(job.paired ? midway.steps.size() : 0);
  std::map<uint64_t, uint32_t> model_numbers;
  std::string entry;
  for (size_t block = 0; block < job.reads.blocks(); ++block) {
    const auto [begin, end] = job.reads.block(block);
    for (ReadId first = begin; first < end && findings_.next(entry); first += job.mates()) {
      std::string_view rest = entry;
      const auto [known, is_new] =
          model_numbers.try_emplace(take_number<uint64_t>(rest), midway.models.models.size());
      const auto model = take_number<PairModel>(rest);
      if (is_new) midway.models.models.push_back(model);
      if (job.paired) midway.models.numbers[first / 2] = known->second;
      for (ReadId read = first; read < first + job.mates_of(first); ++read) {
        midway.states[read] = take_number<ReadState>(rest);
        results.verdict(read) = take_number<Verdict>(rest);
      }
      while (!rest.empty()) {
        Hit hit = take_number<Hit>(rest);
        hit.read += first;
        midway.hits->add(0, hit);
      }
      midway.steps[first / job.mates()] = Midway::Step::kSecondRound;
    }
  }
  return midway;
}

void Backlog::fill_holes(const OutputText& text) { add_pieces(text, filling_); }

bool Backlog::release(OutputText& text) {
  text.clear();
  // A piece may be as long as a part, and `text` has room for two.
  while (text.size() < OrderedOutput::kPartBytes / 4) {
    const std::optional<bool> at_hole = append_piece(in_filling_ ? filling_ : held_, text);
    if (!at_hole) break;
    if (*at_hole) in_filling_ = !in_filling_;
  }
  return text.size() > 0;
}

}  // namespace shrew
