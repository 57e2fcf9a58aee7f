// `aln` against trying every start with every placing of gaps.

#include <map>

#include "fixture/tiny_genome.hpp"
#include "modes/aln/aln_mode.hpp"

namespace shrew::test {
namespace {

/// The least penalty and then the fewest differences at each start.
class BruteForce {
 public:
  using Rank = std::pair<int, int>;

  BruteForce(const AlnOptions& options, std::string read, bool reversed)
      : gaps_(options.gaps),
        seed_(options.seed),
        most_(static_cast<int>(options.most_differences.value_or(0))),
        read_(reversed ? reverse_complement(read) : std::move(read)),
        reversed_(reversed) {}

  std::optional<Rank> best_at(std::string_view text) {
    best_.reset();
    go_on(text, {});
    return best_;
  }

 private:
  struct State {
    size_t row, at;
    int penalty, differences, in_seed;
    uint32_t gaps, extensions;
    char last;
  };

  /// The seed's last base is not limited.
  [[nodiscard]] bool is_in_seed(size_t row) const {
    return read_.size() > seed_.length && (reversed_ ? read_.size() - 1 - row : row) + 1 < seed_.length;
  }
  /// The 5' end needs one base fewer.
  [[nodiscard]] bool is_far_from_ends(size_t before, size_t after) const {
    return before + (reversed_ ? 0 : 1) >= gaps_.end_distance &&
           after + (reversed_ ? 1 : 0) >= gaps_.end_distance;
  }

  void go_on(std::string_view text, State state) {
    if (state.differences > most_ || state.in_seed > static_cast<int>(seed_.most_differences) ||
        state.gaps > gaps_.most_gaps ||
        (gaps_.most_extensions > 0 && state.extensions > gaps_.most_extensions))
      return;
    if (state.row == read_.size()) {
      best_ = std::min(Rank(state.penalty, state.differences), best_.value_or(Rank(INT32_MAX, 0)));
      return;
    }
    if (state.at == text.size() || base_of(text[state.at]) == kAmbiguous) return;
    for (const char op : {'M', 'I', 'D'}) {
      State next = state;
      next.row += op != 'D' ? 1 : 0;
      next.at += op != 'I' ? 1 : 0;
      next.last = op;
      int more = op != 'M' || read_[state.row] != text[state.at] ? 1 : 0;
      if (op == 'M') {
        next.penalty += more * static_cast<int>(gaps_.mismatch_penalty);
      } else if (!is_far_from_ends(state.row, read_.size() - next.row) ||
                 (state.last != op && state.last != 'M')) {
        continue;
      } else {
        ++(state.last == op ? next.extensions : next.gaps);
        next.penalty += static_cast<int>(state.last == op ? gaps_.extend_penalty : gaps_.open_penalty);
        if (state.last == op && gaps_.most_extensions > 0) more = 0;
      }
      next.differences += more;
      next.in_seed += is_in_seed(state.row) && (op != 'D' || is_in_seed(state.row - 1)) ? more : 0;
      go_on(text, next);
    }
  }

  GapRules gaps_;
  SeedRule seed_;
  int most_;
  std::string read_;
  bool reversed_;
  std::optional<Rank> best_;
};

class Aln : public ::testing::TestWithParam<AlnOptions> {
 protected:
  Aln() {
    const std::string& letters = genome.contigs[0].letters;
    while (reads.size() < 70) {
      std::string read = letters.substr(pick(random, 0, letters.size() - 60), pick(random, 14, 48));
      if (random() % 4 == 0 && read.size() > 24) read.erase(pick(random, 3, 16), pick(random, 1, 5));
      for (size_t left = pick(random, 0, 3); left > 0; --left)
        read = with_mismatch(read, random() % read.size());
      read = mutated(random, read, random() % 3 / 2);
      if (random() % 9 == 0) read[random() % read.size()] = 'N';
      reads.push_back({std::to_string(reads.size()), random() % 2 == 0 ? read : reverse_complement(read)});
    }
  }

  /// On each strand: a gap at each distance from either end, and one mismatch too many around the seed's end.
  void add_reads_at_the_limits() {
    const SeedRule seed = GetParam().seed;
    for (const bool reversed : {false, true}) {
      const std::string plain = reversed ? reverse_complement(unique) : unique;
      const auto add = [&](std::string read) {
        reads.push_back({std::to_string(reads.size()), std::move(read)});
      };
      for (const size_t at : {1, 3, 4, 5, 35, 36, 37}) {
        add(plain.substr(20, at) + plain.substr(21 + at, 40 - at));
        add(with_mismatch(plain.substr(20, at + 1), at) + plain.substr(20 + at, 40 - at));
      }
      std::string full = plain.substr(20, 44);
      for (size_t at = 0; at < seed.most_differences; ++at) full = with_mismatch(full, 2 + 5 * at);
      for (size_t at = std::max(seed.length, 2U) - 2; at <= seed.length; ++at) add(with_mismatch(full, at));
    }
  }

  /// By rank, how many starts have it.
  [[nodiscard]] std::map<BruteForce::Rank, int> scan(const std::string& read) const {
    std::map<BruteForce::Rank, int> found;
    for (const bool reversed : {false, true}) {
      BruteForce brute_force(GetParam(), read, reversed);
      for (const NamedSequence& contig : genome.contigs)
        for (size_t start = 0; start < contig.letters.size(); ++start)
          if (const auto rank = brute_force.best_at(std::string_view(contig.letters).substr(start)))
            ++found[*rank];
    }
    return found;
  }

  Random random{5};
  const std::string unique = random_letters(random, 100);
  TinyGenome genome{{{"repeats", genome_with_repeats(random, 9000)},
                     {"unique", unique},
                     {"tandem", repeated("ACG", 300) + repeated("A", 200)}}};
  Sequences reads;
};

TEST_P(Aln, FindsAndCountsWhatBruteForceDoes) {
  reads.push_back({"tandem", repeated("CGA", 24)});
  reads.push_back({"poly", with_mismatch(repeated("T", 30), 9)});
  add_reads_at_the_limits();
  const GapRules& rules = GetParam().gaps;
  const std::vector<SamRecord> records = genome.map_with(AlnMode(GetParam()), reads);
  ASSERT_EQ(records.size(), reads.size());
  int gapped = 0;
  for (size_t number = 0; number < reads.size(); ++number) {
    const SamRecord& record = records[number];
    const std::map<BruteForce::Rank, int> found = scan(reads[number].letters);
    ASSERT_EQ(record.mapped(), !found.empty()) << record;
    if (found.empty()) continue;
    const auto [penalty, differences] = found.begin()->first;
    const int gaps = record.number("XO");
    gapped += gaps;
    ASSERT_EQ(static_cast<int>(rules.penalty(record.number("XM"), gaps, record.number("XG"))), penalty)
        << record;
    // Moving a gap to its best place may save mismatches that the limits had forced.
    const int saved = record.number("XM") + record.number("XG") - record.number("NM");
    ASSERT_TRUE(saved == 0 || (saved > 0 && gaps > 0)) << record;
    const int most = static_cast<int>(GetParam().most_differences.value_or(0));
    ASSERT_EQ(record.number("ZP"), GetParam().all_strata ? most : std::min(most, differences + 1));

    std::array<int, 2> counts{};
    int highest = 0;
    for (const auto& [rank, count] : found) {
      if (rank.second > record.number("ZP") ||
          (!GetParam().all_strata && rank.first > penalty + static_cast<int>(rules.mismatch_penalty)))
        continue;
      counts[rank.first == penalty ? 0 : 1] += count;
      highest = rank.first;
    }
    // With gaps, two starts may be one place.
    if (highest < static_cast<int>(rules.open_penalty) || rules.most_gaps == 0) {
      ASSERT_EQ(std::pair(record.number("X0"), record.number("X1")), std::pair(counts[0], counts[1]))
          << record;
    } else {
      ASSERT_GE(record.number("X0"), 1) << record;
      ASSERT_LE(record.number("X0"), counts[0]) << record;
    }
  }
  EXPECT_EQ(gapped > 0, rules.most_gaps > 0);

  for (const SchemeKind scheme : {SchemeKind::kSegmented, SchemeKind::kEven}) {
    AlnOptions options = GetParam();
    options.scheme = scheme;
    EXPECT_TRUE(genome.map_with(AlnMode(options), reads, {}, genome.out_of_core_plan(2)) == records);
  }
}

INSTANTIATE_TEST_SUITE_P(
    Limits, Aln,
    ::testing::Values(
        AlnOptions{.seed = {20, 1}, .most_differences = 3},
        AlnOptions{.gaps = {.most_gaps = 2, .end_distance = 2}, .seed = kNoSeedRule, .most_differences = 3},
        AlnOptions{.gaps = {.most_extensions = 3, .open_penalty = 4, .extend_penalty = 1},
                   .most_differences = 2},
        AlnOptions{
            .gaps = {.most_gaps = 0}, .seed = kNoSeedRule, .most_differences = 4, .all_strata = true}));

}  // namespace
}  // namespace shrew::test
