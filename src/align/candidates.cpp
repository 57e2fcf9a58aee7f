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
    chain = {loci[begin], 0, Locus::kNoSeed, 0, last >= Locus::kTelling, last == Locus::kNoSeed, false};
    if (last >= Locus::kDrawn) {
      const std::span<const Locus> own = loci.subspan(begin, end - begin);
      chain.is_drawn = std::ranges::count(own, Locus::kDrawn, &Locus::seed) > 0;
      chain.always_picked = std::ranges::any_of(
          own, [](Locus locus) { return locus.seed() >= Locus::kTelling && locus.seed() != Locus::kDrawn; });
    }
    if (is_alone) {
      if (last >= Locus::kDrawn) continue;
      chain.votes = 1;
      chain.first_seed = chain.last_seed = last % Locus::kTelling;
      continue;
    }
    std::array<uint64_t, Locus::kTelling / 64> seeds{};
    for (size_t i = first_near; near(begin, i); ++i) {
      if (loci[i].seed() >= Locus::kDrawn) continue;
      const uint8_t seed = loci[i].seed() % Locus::kTelling;
      chain.votes += ~seeds[seed / 64] >> seed % 64 & 1;
      seeds[seed / 64] |= uint64_t{1} << seed % 64;
      chain.first_seed = std::min(chain.first_seed, seed);
      chain.last_seed = std::max(chain.last_seed, seed);
    }
  }
  return std::span(chains_).first(count);
}

std::span<Candidate> CandidatePicker::pick(ReadId read, uint32_t hash, std::span<const Locus> loci,
                                           uint32_t seeds, int chain_band, const Rules& rules) {
  picked_.clear();
  most_votes_left_out_ = 0;
  crowded_ = false;
  if (loci.empty()) return {};
  const std::span<const Chain> chains = chain(loci, chain_band);

  // Most chains have one vote. Those are only counted, since adding to one count in memory is slow.
  count_from_.fill(0);
  Chain best = chains[0];
  uint32_t voted = 0;
  for (const Chain& chain : chains) {
    voted += chain.votes > 0 ? 1 : 0;
    if (chain.votes > best.votes) best = chain;
    if (chain.votes > 1) ++count_from_[chain.votes];
  }
  for (uint32_t votes = best.votes; votes > 2; --votes) count_from_[votes - 1] += count_from_[votes];
  count_from_[1] = voted;
  count_from_[0] = chains.size();
  uint32_t least_votes = std::max<int>(0, best.votes + 1 - static_cast<int>(rules.vote_margin));
  while (least_votes < best.votes && count_from_[least_votes] > rules.most_picked) {
    ++least_votes;
    crowded_ = true;
  }

  size_t taken = 0;
  // The other part of a chimeric read has few votes, but from seeds beyond those of the best chain.
  const auto is_other_part = [&](const Chain& chain) {
    const bool turned = chain.locus.strand() != best.locus.strand();
    const uint32_t first = turned ? seeds - 1 - chain.last_seed : chain.first_seed;
    const uint32_t last = turned ? seeds - 1 - chain.first_seed : chain.last_seed;
    return taken < rules.most_picked && (first > best.last_seed || last < best.first_seed);
  };
  // Rivals with equal votes are taken all or none, unless they have so many that each comes close. Those far
  // behind are mostly chance.
  constexpr uint32_t kVotesFarBehind = 6;
  const uint32_t fill_up_to = rules.fill_up_to;
  const auto has_room_for = [&](uint32_t votes) {
    return count_from_[votes] <= (votes + kVotesFarBehind > best.votes ? fill_up_to : fill_up_to / 3);
  };
  uint32_t least_rival_votes = least_votes;
  while (least_rival_votes > 1 && has_room_for(least_rival_votes - 1)) --least_rival_votes;
  uint32_t spare_rivals = least_rival_votes > 1 && 2 * least_rival_votes > best.votes
                              ? fill_up_to - std::min(fill_up_to, count_from_[least_rival_votes])
                              : 0;
  const auto is_rival = [&](const Chain& chain) {
    if (chain.votes + 1U != least_rival_votes || spare_rivals == 0)
      return chain.votes >= least_rival_votes && chain.votes < least_votes;
    --spare_rivals;
    return true;
  };

  // Where only some of a kind are taken, the hash says which, so that no copy of a repeat is favoured.
  constexpr size_t kMostWidened = 6;
  const size_t best_count = count_from_[best.votes];
  size_t best_seen = best_count > kMostWidened ? scramble(hash) % best_count : 0;
  const size_t stride =
      chains.size() > rules.most_tied ? divide_up(count_from_[least_votes], rules.most_tied) : 1;
  size_t enough_votes = hash;
  for (const Chain& chain : chains) {
    if (chain.votes + (spare_rivals > 0 ? 1U : 0U) < least_rival_votes && !chain.always_picked &&
        !chain.is_drawn && !is_other_part(chain)) {
      most_votes_left_out_ =
          std::max<uint32_t>(most_votes_left_out_, chain.votes);  // As most in a repeat are.
      continue;
    }
    const bool is_picked = chain.always_picked ||
                           (chain.votes >= least_votes && chain.votes > 0 && enough_votes++ % stride == 0) ||
                           (chain.votes > 0 && is_other_part(chain));
    if (!is_picked) most_votes_left_out_ = std::max<uint32_t>(most_votes_left_out_, chain.votes);
    if (!is_picked && !chain.is_drawn && !is_rival(chain)) continue;

    const bool is_best =
        is_picked && chain.votes == best.votes && chain.votes > 0 && best_seen++ % best_count < kMostWidened;
    const bool proves = is_picked && (rules.proves || chain.has_no_seed);
    Candidate& candidate = picked_.emplace_back(
        candidate_at(read, chain.locus, reference_, is_best || proves ? band_number(kNarrowBand) : 0));
    candidate.rank = is_best     ? Candidate::Rank::kBest
                     : is_picked ? Candidate::Rank::kUsual
                                 : Candidate::Rank::kRival;
    candidate.is_drawn = chain.is_drawn;
    taken += is_picked ? 1 : 0;
  }
  return picked_;
}

}  // namespace shrew
