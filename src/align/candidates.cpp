#include "align/candidates.hpp"

#include <algorithm>
#include <bitset>

#include "align/hit.hpp"

namespace shrew {

/// How many of the first loci share a diagonal and a contig.
size_t CandidatePicker::on_first_diagonal(std::span<const Locus> loci) const {
  const Locus& first = loci[0];
  size_t count = 1;
  while (count < loci.size() && loci[count].diagonal == first.diagonal && loci[count].strand == first.strand)
    ++count;
  if (count == 1) return 1;
  // They are in different contigs only where a read hangs over a contig's end.
  const ContigId contig = reference_.contig_at(first.diagonal + first.offset);
  const auto is_outside = [&](const Locus& locus) {
    const Position position = locus.diagonal + locus.offset;
    return position < reference_.begin(contig) || position > reference_.end(contig);
  };
  return std::find_if(loci.begin() + 1, loci.begin() + count, is_outside) - loci.begin();
}

void CandidatePicker::chain(std::span<const Locus> loci, int band) {
  chains_.clear();
  const auto near = [&](const Locus& before, const Locus& after) {
    return before.strand == after.strand && after.diagonal - before.diagonal <= band;
  };
  size_t first_near = 0;
  for (size_t begin = 0, end = 0; begin < loci.size(); begin = end) {
    const Locus& locus = loci[begin];
    end = begin + on_first_diagonal(loci.subspan(begin));
    while (!near(loci[first_near], locus)) ++first_near;
    std::bitset<Locus::kTelling> seeds;
    Chain chain{&locus,
                0,
                Locus::kNoSeed,
                0,
                loci[end - 1].seed >= Locus::kTelling,
                loci[end - 1].seed == Locus::kNoSeed};
    for (size_t i = first_near; i < loci.size() && near(locus, loci[i]); ++i) {
      const uint8_t seed = loci[i].seed % Locus::kTelling;
      if (loci[i].seed == Locus::kNoSeed || seeds[seed]) continue;
      seeds[seed] = true;
      ++chain.votes;
      chain.first_seed = std::min(chain.first_seed, seed);
      chain.last_seed = std::max(chain.last_seed, seed);
    }
    chains_.push_back(chain);
  }
}

std::span<Candidate> CandidatePicker::pick(std::span<const Locus> loci, uint32_t seeds, int chain_band,
                                           const Rules& rules) {
  picked_.clear();
  most_votes_left_out_ = 0;
  crowded_ = false;
  if (loci.empty()) return {};
  chain(loci, chain_band);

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
  const size_t stride =
      chains_.size() > rules.most_tied ? divide_up(count_from(least_votes), rules.most_tied) : 1;
  size_t enough_votes = 0;
  for (const Chain& chain : chains_) {
    if (chain.always_picked || (chain.votes >= least_votes && enough_votes++ % stride == 0) ||
        is_other_part(chain)) {
      const bool wide = chain.votes == best.votes && chain.votes > 0 && widened++ < kMostWidened;
      const bool proves = rules.proves || chain.has_no_seed;
      picked_.push_back(
          candidate_at(*chain.locus, reference_, wide || proves ? band_number(kNarrowBand) : 0));
      picked_.back().is_among_best = wide;
    } else {
      most_votes_left_out_ = std::max<uint32_t>(most_votes_left_out_, chain.votes);
    }
  }
  return picked_;
}

}  // namespace shrew
