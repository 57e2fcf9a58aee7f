#include "align/candidates.hpp"

#include <algorithm>
#include <bitset>

#include "align/hit.hpp"

namespace shrew {

void CandidatePicker::chain(std::span<const Locus> loci) {
  chains_.clear();
  const auto near = [](const Locus& before, const Locus& after) {
    return before.strand == after.strand && after.diagonal - before.diagonal <= kNarrowBand;
  };
  size_t first_near = 0;
  for (size_t begin = 0, end = 0; begin < loci.size(); begin = end) {
    // Loci of one diagonal are in different contigs only where a read hangs over a contig's end.
    const Locus& locus = loci[begin];
    const auto same_contig = [&](const Locus& other) {
      return reference_.contig_at(locus.diagonal + locus.offset) ==
             reference_.contig_at(other.diagonal + other.offset);
    };
    for (end = begin + 1;
         end < loci.size() && near(locus, loci[end]) && loci[end].diagonal == locus.diagonal;)
      ++end;
    if (end - begin > 1 && !same_contig(loci[end - 1]))
      end = std::find_if_not(&loci[begin + 1], &loci[end - 1], same_contig) - loci.data();

    while (!near(loci[first_near], locus)) ++first_near;
    std::bitset<kAlwaysPicked> seeds;
    Chain chain{&locus, 0, kAlwaysPicked, 0, loci[end - 1].seed == kAlwaysPicked};
    for (size_t i = first_near; i < loci.size() && near(locus, loci[i]); ++i) {
      const uint8_t seed = loci[i].seed;
      if (seed == kAlwaysPicked || seeds[seed]) continue;
      seeds[seed] = true;
      ++chain.votes;
      chain.first_seed = std::min(chain.first_seed, seed);
      chain.last_seed = std::max(chain.last_seed, seed);
    }
    chains_.push_back(chain);
  }
}

std::span<const Candidate> CandidatePicker::pick(std::span<const Locus> loci, uint32_t seeds,
                                                 const Rules& rules) {
  picked_.clear();
  most_votes_left_out_ = 0;
  crowded_ = false;
  if (loci.empty()) return {};
  chain(loci);

  const Chain best = *std::ranges::max_element(chains_, {}, &Chain::votes);
  uint32_t least_votes = std::max<int>(0, best.votes + 1 - static_cast<int>(rules.vote_margin));
  const auto count_from = [&](uint32_t votes) {
    return static_cast<size_t>(
        std::ranges::count_if(chains_, [&](const Chain& chain) { return chain.votes >= votes; }));
  };
  while (chains_.size() > rules.most_picked && least_votes < best.votes &&
         count_from(least_votes) > rules.most_picked) {
    ++least_votes;
    crowded_ = true;
  }

  // The other part of a chimeric read has few votes, but from seeds beyond those of the best chain.
  const auto is_other_part = [&](const Chain& chain) {
    const bool turned = chain.locus->strand != best.locus->strand;
    const uint32_t first = turned ? seeds - 1 - chain.last_seed : chain.first_seed;
    const uint32_t last = turned ? seeds - 1 - chain.first_seed : chain.last_seed;
    return (first > best.last_seed || last < best.first_seed) && picked_.size() < rules.most_picked;
  };
  constexpr uint32_t kMostWidened = 6;
  uint32_t widened = 0;
  for (const Chain& chain : chains_) {
    if (chain.always_picked || chain.votes >= least_votes || is_other_part(chain)) {
      const bool may_widen = chain.votes == best.votes && widened++ < kMostWidened;
      picked_.push_back(candidate_at(*chain.locus, reference_, may_widen));
    } else {
      most_votes_left_out_ = std::max<uint32_t>(most_votes_left_out_, chain.votes);
    }
  }
  return picked_;
}

}  // namespace shrew
