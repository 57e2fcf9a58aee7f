#include "align/candidates.hpp"

#include <algorithm>

#include "align/hit.hpp"

namespace shrew {

/// How many of the first loci share a diagonal and a contig.
size_t CandidatePicker::on_first_diagonal(std::span<const Locus> loci) const {
  size_t count = 1;
  while (count < loci.size() && loci[count].place() == loci[0].place()) ++count;
  if (count == 1) return 1;
  // They are in different contigs only where a read hangs over a contig's end.
  const ContigId contig = reference_.contig_at(loci[0].position());
  const auto is_outside = [begin = reference_.begin(contig), end = reference_.end(contig)](Locus locus) {
    return locus.position() < begin || locus.position() > end;
  };
  return std::find_if(loci.begin() + 1, loci.begin() + count, is_outside) - loci.begin();
}

std::span<const CandidatePicker::Chain> CandidatePicker::chain(std::span<const Locus> loci, int band) {
  chains_.resize(std::max(chains_.size(), loci.size()));
  size_t count = 0;
  const auto near = [&](size_t before, size_t after) {
    return after < loci.size() && loci[after].place() - loci[before].place() <= band;
  };
  size_t first_near = 0;
  for (size_t begin = 0, end = 0; begin < loci.size(); begin = end) {
    Chain& chain = chains_[count++];
    while (!near(first_near, begin)) ++first_near;
    const bool is_alone = first_near == begin && !near(begin, begin + 1);  // As most in a repeat are.
    end = begin + (is_alone ? 1 : on_first_diagonal(loci.subspan(begin)));
    const uint8_t last = loci[end - 1].seed();
    chain = {loci[begin], 0, Locus::kNoSeed, 0, last >= Locus::kTelling, last == Locus::kNoSeed};
    if (is_alone) {
      if (chain.has_no_seed) continue;
      chain.votes = 1;
      chain.first_seed = chain.last_seed = last % Locus::kTelling;
      continue;
    }
    std::array<uint64_t, Locus::kTelling / 64> seeds{};
    for (size_t i = first_near; near(begin, i); ++i) {
      if (loci[i].seed() == Locus::kNoSeed) continue;
      const uint8_t seed = loci[i].seed() % Locus::kTelling;
      chain.votes += ~seeds[seed / 64] >> seed % 64 & 1;
      seeds[seed / 64] |= uint64_t{1} << seed % 64;
      chain.first_seed = std::min(chain.first_seed, seed);
      chain.last_seed = std::max(chain.last_seed, seed);
    }
  }
  return std::span(chains_).first(count);
}

std::span<Candidate> CandidatePicker::pick(ReadId read, std::span<const Locus> loci, uint32_t seeds,
                                           int chain_band, const Rules& rules) {
  picked_.clear();
  most_votes_left_out_ = 0;
  crowded_ = false;
  if (loci.empty()) return {};
  const std::span<const Chain> chains = chain(loci, chain_band);

  const Chain best = *std::ranges::max_element(chains, {}, &Chain::votes);
  uint32_t least_votes = std::max<int>(0, best.votes + 1 - static_cast<int>(rules.vote_margin));
  const auto count_from = [&](uint32_t votes) {
    return static_cast<size_t>(
        std::ranges::count_if(chains, [&](const Chain& chain) { return chain.votes >= votes; }));
  };
  while (chains.size() > rules.most_picked && least_votes < best.votes &&
         count_from(least_votes) > rules.most_picked) {
    ++least_votes;
    crowded_ = true;
  }

  // The other part of a chimeric read has few votes, but from seeds beyond those of the best chain.
  const auto is_other_part = [&](const Chain& chain) {
    const bool turned = chain.locus.strand() != best.locus.strand();
    const uint32_t first = turned ? seeds - 1 - chain.last_seed : chain.first_seed;
    const uint32_t last = turned ? seeds - 1 - chain.first_seed : chain.last_seed;
    return (first > best.last_seed || last < best.first_seed) && picked_.size() < rules.most_picked;
  };
  constexpr uint32_t kMostWidened = 6;
  uint32_t widened = 0;
  const size_t stride =
      chains.size() > rules.most_tied ? divide_up(count_from(least_votes), rules.most_tied) : 1;
  size_t enough_votes = 0;
  for (const Chain& chain : chains) {
    if (chain.always_picked || (chain.votes >= least_votes && enough_votes++ % stride == 0) ||
        is_other_part(chain)) {
      const bool wide = chain.votes == best.votes && chain.votes > 0 && widened++ < kMostWidened;
      const bool proves = rules.proves || chain.has_no_seed;
      picked_.push_back(
          candidate_at(read, chain.locus, reference_, wide || proves ? band_number(kNarrowBand) : 0));
      picked_.back().is_among_best = wide;
    } else {
      most_votes_left_out_ = std::max<uint32_t>(most_votes_left_out_, chain.votes);
    }
  }
  return picked_;
}

}  // namespace shrew
