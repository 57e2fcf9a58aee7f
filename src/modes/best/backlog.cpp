#include "modes/best/backlog.hpp"

#include <map>

#include "stream/fields.hpp"

namespace shrew {
namespace {

Spool plain_spool(const EngineOptions& engine) {
  return {engine.scratch_dir, engine.scratch_caching, Spool::Packing::kPlain};
}

}  // namespace

Backlog::Backlog(const EngineOptions& engine)
    : reads_(plain_spool(engine)),
      findings_(plain_spool(engine)),
      held_{plain_spool(engine), {}, {}},
      finished_{plain_spool(engine), {}, {}} {}

void Backlog::describe(const Mapped& mapped, size_t block, OutputText& text,
                       const std::function<void()>& pass_on) {
  const BatchJob& job = mapped.job;
  const Midway* const midway = mapped.midway;
  const auto start = [&](Item item) {
    // Each stream holds one piece while it is read, in a string that grows by doubling.
    if (text.size() >= OrderedOutput::kPieceBytes / 4) pass_on();
    append_number(item, text.records);
  };
  Results<Placement>::Block placements(mapped.results, block);
  std::optional<ByRead<Hit>::Block> open_hits;
  if (midway != nullptr) {
    open_hits.emplace(*midway->hits, block);
    start(Item::kBlock);
    append_number(mapped.batch.text_of(block), text.records);
  }
  const auto [begin, end] = job.reads.block(block);
  for (ReadId first = begin; first < end; first += job.mates()) {
    if (open_hits && midway->steps[first / job.mates()] != Midway::Step::kDone) {
      start(Item::kSwitch);
      describe_straggler(mapped, first, *open_hits, text.reads);
      continue;
    }
    for (ReadId read = first; read < first + job.mates(); ++read) {
      start(Item::kRead);
      job.reads.save(read, text.records);
      append_number(mapped.results.verdict(read), text.records);
    }
    while (const Placement* const placement = placements.next(first)) {
      start(Item::kPlacement);
      append_number(*placement, text.records);
      const std::span<const std::byte> packed = placements.packed_text();
      text.records.append(reinterpret_cast<const char*>(packed.data()), packed.size());
    }
    if (midway == nullptr) start(Item::kSwitch);
  }
}

void Backlog::describe_straggler(const Mapped& mapped, ReadId first, ByRead<Hit>::Block& hits,
                                 std::string& stragglers) {
  const Midway& midway = *mapped.midway;
  const ReadId end = first + mapped.job.mates_of(first);
  append_number(static_cast<uint8_t>(end - first), stragglers);
  std::string entry;
  for (ReadId read = first; read < first + mapped.job.mates(); ++read) mapped.job.reads.save(read, entry);
  append_sized(entry, stragglers);

  entry.clear();
  append_number(mapped.number << 32 | midway.models.number_of(first), entry);
  append_number(midway.models.of(first), entry);
  for (ReadId read = first; read < end; ++read) {
    append_number(midway.reports[read], entry);
    append_number(midway.plans[read], entry);
    append_number(mapped.results.verdict(read), entry);
  }
  for (ReadId read = first; read < end; ++read) {
    for (std::span<Hit> some; !(some = hits.next(read)).empty();) {
      for (Hit& hit : some) {
        hit.read -= first;
        append_number(hit, entry);
      }
    }
  }
  append_sized(entry, stragglers);
}

void Backlog::hold(const OutputText& text) {
  (is_finishing_ ? finished_ : held_).spool.add(text.records);
  held_bytes_ += text.size();
  for (std::string_view rest = text.reads; !rest.empty(); ++unloaded_) {
    straggling_reads_ += take_number<uint8_t>(rest);
    reads_.add(take_sized(rest));
    findings_.add(take_sized(rest));
  }
}

bool Backlog::load_stragglers(Batch& batch) {
  is_finishing_ = true;
  batch.clear();
  std::string entry;
  while (unloaded_ > 0 && (batch.reads().blocks() == 0 || batch.has_room())) {
    batch.restore_block({});
    const uint64_t most_bases = batch.bases() + Batch::kBlockTextBytes;
    for (uint32_t count = 0; count < kBlockReads && batch.bases() < most_bases && reads_.next(entry);
         --unloaded_)
      for (std::string_view rest = entry; !rest.empty(); ++count) batch.restore_read(rest);
  }
  return batch.reads().blocks() > 0;
}

Midway Backlog::load_findings(const BatchJob& job, Results<Placement>& results) {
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
        midway.reports[read] = take_number<SeedReport>(rest);
        midway.plans[read] = take_number<SecondRound>(rest);
        results.verdict(read) = take_number<Verdict>(rest);
        results.verdict(read).put_off = true;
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

std::optional<Backlog::Item> Backlog::next_item() {
  while (true) {
    auto& [spool, piece, unread] = stream();
    if (unread.empty()) {
      if (!spool.next(piece)) return std::nullopt;
      unread = piece;
    } else if (const auto item = load_number<Item>(unread.data()); item != Item::kSwitch) {
      return item;
    } else {
      unread.remove_prefix(sizeof item);
      in_finished_ = !in_finished_;
    }
  }
}

void Backlog::load_results(size_t most_blocks, uint32_t mates, Batch& batch, Results<Placement>& results) {
  ReadId last_read = 0;
  uint32_t order = 0;
  while (const std::optional<Item> item = next_item()) {
    const size_t blocks = batch.reads().blocks();
    if (item == Item::kBlock && blocks > 0 && (blocks == most_blocks || !batch.has_room())) return;
    std::string_view& unread = stream().unread;
    unread.remove_prefix(sizeof(Item));
    if (item == Item::kBlock) {
      batch.restore_block(take_number<Batch::BlockText>(unread));
    } else if (item == Item::kRead) {
      last_read = batch.restore_read(unread);
      results.verdict(last_read) = take_number<Verdict>(unread);
      order = 0;
    } else {
      auto placement = take_number<Placement>(unread);
      // A straggler had another number in its second round, but the same place in its pair.
      const ReadId first = round_down(last_read, mates);
      placement.hit.read = first + placement.hit.read % mates;
      results.add_with_text(first, order++, placement, unread);
    }
  }
}

}  // namespace shrew
