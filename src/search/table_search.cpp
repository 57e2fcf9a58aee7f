// Invariant: a seed either has all its places located, or is handed back as frequent.

#include "search/table_search.hpp"

namespace shrew {

TableSearch::TableSearch(Engine& engine, const Index& index, ByRead<ReadLocus>& loci)
    : table_(index.seeds()),
      reference_(index.reference()),
      loci_(loci),
      lookups_(engine, table_.file()),
      lists_(engine, table_.file()) {}

template <class Step>
void TableSearch::read_lists(Step step) {
  lists_.run([&](const FrequentSeed& seed) { return ends_of(table_.extent_of(seed.hits)); },
             [&](ThreadId thread, const FrequentSeed& seed, FileView& view) {
               step(thread, seed, table_.places(view, seed.hits));
             });
}

void TableSearch::look_up(uint64_t most_places, ByRead<FrequentSeed>& frequent) {
  const bool has_alts = reference_.alt_contigs() > 0;
  lookups_.run(LookupNeeds{table_}, [&](ThreadId thread, const Lookup& lookup, FileView& view) {
    const SeedHits hits = table_.find(view, lookup.probe);
    if (hits.count == 0) return;
    if (hits.count > most_places || hits.kind != SeedHits::Kind::kInPage) {
      const FrequentSeed seed{lookup.seed, hits, static_cast<ReadId>(lookup.seed.read), 0};
      return has_alts && seed.is_stored() ? follow(thread, seed) : frequent.add(thread, seed);
    }
    const SeedPlaces places = table_.places(view, hits);
    for (uint64_t i = 0; i < hits.count; ++i) locate(thread, lookup.seed, places[i]);
  });
  read_lists([&](ThreadId thread, FrequentSeed seed, const SeedPlaces& places) {
    for (uint64_t i = 0; i < seed.hits.count; ++i)
      seed.alt_copies += reference_.is_on_alt(places[i].position()) ? 1 : 0;
    frequent.add(thread, seed);
  });
}

void TableSearch::finish() {
  read_lists([&](ThreadId thread, const FrequentSeed& seed, const SeedPlaces& places) {
    for (uint64_t i = 0; i < seed.hits.count; ++i) locate(thread, seed.seed, places[i]);
  });
}

}  // namespace shrew
