#include "modes/long/long_placer.hpp"

#include "core/hash.hpp"
#include "core/phred.hpp"
#include "modes/long/tuning.hpp"

namespace shrew {
namespace {

/// Chains through different copies of a short tandem repeat can lead to one alignment.
bool share_an_end(const LongAlignment& one, const LongAlignment& other) {
  return one.strand == other.strand && ((one.begin == other.begin && one.text_begin == other.text_begin) ||
                                        (one.end == other.end && one.text_end == other.text_end));
}

}  // namespace

void LongRead::assign(std::string_view letters) {
  bases_.resize(letters.size());
  std::ranges::transform(letters, bases_.begin(), base_of);
  strand_ = kForwardStrand;
}

Bases LongRead::along(Strand strand) {
  if (std::exchange(strand_, strand) != strand) {
    std::ranges::reverse(bases_);
    for (Base& base : bases_) base = complement(base);
  }
  return bases_;
}

LongPlacer::LongPlacer(const Index& index, const LongOptions& options, ReferenceWindow& text)
    : reference_(index.reference()),
      options_(options),
      seed_length_(index.shape().seeds.length),
      genome_bases_(index.shape().bases()),
      chainer_(reference_, seed_length_),
      aligner_(index, text) {}

std::vector<LongPlacement> LongPlacer::place(LongRead& read, uint32_t hash, std::span<const Anchor> anchors) {
  length_ = read.length();
  hash_ = hash;
  align_chains(read, chainer_.chain(anchors, length_, kLeastChainScore), options_.scoring);
  if (needs_second_try()) {
    // In a small genome, one seed is evidence: chance gives few reads any.
    const bool trusts_one_seed = 2 * genome_bases_ < (uint64_t{1} << 2 * seed_length_) / length_;
    align_chains(
        read,
        chainer_.chain(anchors, length_, trusts_one_seed ? static_cast<int>(seed_length_) : kLeastChainScore),
        options_.scoring.lenient());
  }
  choose_parts();

  std::vector<LongPlacement> placements;
  for (const Role role : {Role::kPrimary, Role::kSupplementary, Role::kSecondary})
    for (Found& found : found_)
      if (found.placement.role == role && (role != Role::kSecondary || options_.secondary_records))
        placements.push_back(std::move(found.placement));
  return placements;
}

LongPlacer::Span LongPlacer::span_of(Strand strand, int64_t begin, int64_t end) const {
  return strand == kForwardStrand ? Span{begin, end} : Span{length_ - end, length_ - begin};
}

std::tuple<bool, int, uint64_t> LongPlacer::rank_of(ContigId contig, int score, int64_t position) const {
  return {reference_.is_alt(contig), -score, scramble(scramble(hash_) ^ position)};
}

LongPlacer::Found* LongPlacer::claimant_of(Span span) {
  Found* claimant = nullptr;
  int64_t claimed = 0;
  for (Found& found : found_) {
    if (!found.claims_bases) continue;
    claimed += found.span.shared_with(span);
    if (claimant == nullptr || found.span.shared_with(span) > claimant->span.shared_with(span))
      claimant = &found;
  }
  return 2 * claimed >= span.size() ? claimant : nullptr;
}

bool LongPlacer::needs_second_try() const {
  double errors = 0;
  int64_t bases = 0;
  for (const Found& found : found_) {
    errors += found.claims_bases ? found.placement.alignment.errors : 0;
    bases += found.claims_bases ? found.span.size() : 0;
  }
  return errors >= kMostUsualErrorRate * static_cast<double>(bases);
}

/// The bases of each chain on the other strand whose anchors all lie between two neighbouring anchors of
/// `chain`.
std::vector<std::pair<int64_t, int64_t>> LongPlacer::inversions_within(const Chain& chain,
                                                                       std::span<const Chain> chains) const {
  std::vector<std::pair<int64_t, int64_t>> inversions;
  for (const Chain& other : chains) {
    if (other.strand() == chain.strand() || other.contig != chain.contig) continue;
    const auto after =
        std::ranges::upper_bound(chain.anchors, other.anchors.front().position(), {}, &Anchor::position);
    if (after == chain.anchors.begin() || after == chain.anchors.end() ||
        after->position() < other.anchors.back().position())
      continue;
    const int64_t first = length_ - seed_length_ - other.anchors.back().offset();
    const int64_t last = length_ - seed_length_ - other.anchors.front().offset();
    if (std::prev(after)->offset() < first && last < after->offset())
      inversions.emplace_back(first, last + seed_length_);
  }
  return inversions;
}

void LongPlacer::align_chains(LongRead& read, std::span<Chain> chains, const LongScoring& scoring) {
  scoring_ = scoring;
  found_.clear();
  unaligned_.clear();
  const int least_score = std::max(options_.least_score.value_or(0) * scoring.match / options_.scoring.match,
                                   scoring.match * kLeastLongMatches);
  std::ranges::stable_sort(chains, {}, [&](const Chain& chain) {
    return rank_of(chain.contig, chain.score, chain.anchors.front().position());
  });
  size_t chains_left = most_aligned_chains(length_);
  auto bases_left = static_cast<int64_t>(kMostTimesAligned * length_);
  for (const Chain& chain : chains) {
    const Span span =
        span_of(chain.strand(), chain.anchors.front().offset(), chain.anchors.back().offset() + seed_length_);
    Found* const claimant = claimant_of(span);
    if (claimant != nullptr &&
        (chain.score < kRivalChainShare * claimant->chain_score ||
         (reference_.is_alt(chain.contig) && !reference_.is_alt(claimant->placement.alignment.contig))))
      continue;
    if (chains_left == 0 || bases_left <= 0 ||
        (claimant != nullptr && claimant->aligned_rivals++ >= kMostAlignedRivals)) {
      unaligned_.push_back({span, chain.score});
      continue;
    }
    --chains_left;
    const bool claims_bases = claimant == nullptr;
    int64_t aligned = 0;
    aligner_.start(read.along(chain.strand()), chain.contig, scoring);
    for (LongAlignment& alignment :
         align_chain(chain, {scoring.most_drop(), least_score, inversions_within(chain, chains)}, aligner_)) {
      aligned += alignment.end - alignment.begin;
      if (found_.size() < 2 * most_aligned_chains(length_)) add(chain, std::move(alignment), claims_bases);
    }
    bases_left -= std::max(aligned, span.size());
  }
}

void LongPlacer::add(const Chain& chain, LongAlignment alignment, bool claims_bases) {
  const Span span = span_of(alignment.strand, alignment.begin, alignment.end);
  const double chain_score =
      static_cast<double>(chain.score) * alignment.anchors / static_cast<double>(chain.anchors.size());
  const auto same = std::ranges::find_if(
      found_, [&](const Found& found) { return share_an_end(found.placement.alignment, alignment); });
  if (same == found_.end())
    return found_.push_back({{std::move(alignment)}, span, chain_score, claims_bases});
  if (alignment.score <= same->placement.alignment.score) return;
  alignment.anchors = std::max(alignment.anchors, same->placement.alignment.anchors);
  same->placement.alignment = std::move(alignment);
  same->span = span;
}

void LongPlacer::choose_parts() {
  std::ranges::stable_sort(found_, {}, [&](const Found& found) {
    const LongAlignment& alignment = found.placement.alignment;
    return rank_of(alignment.contig, alignment.score, alignment.text_begin);
  });
  for (Found& found : found_) found.claims_bases = false;
  for (Found& found : found_) found.claims_bases = claimant_of(found.span) == nullptr;

  Found* primary = nullptr;
  for (Found& found : found_) {
    if (!found.claims_bases) continue;
    found.placement.role = Role::kSupplementary;
    weigh(found);
    if (primary == nullptr || (options_.five_prime_primary && found.span.begin < primary->span.begin &&
                               !reference_.is_alt(found.placement.alignment.contig)))
      primary = &found;
  }
  if (primary != nullptr) primary->placement.role = Role::kPrimary;
}

void LongPlacer::weigh(Found& part) const {
  const LongAlignment& own = part.placement.alignment;
  const LongScoring& scoring = scoring_;
  const double phred_per_point = kLongPhredShare * phred_per_mismatch(own.errors, own.end - own.begin) /
                                 (scoring.match + scoring.mismatch);
  const auto competes = [&](Span span) { return 2 * span.shared_with(part.span) >= part.span.size(); };

  double odds =
      odds_of(kPhredPerNetMatch * own.score / scoring.match) + odds_of(kPhredPerAnchor * own.anchors);
  for (const Found& rival : found_) {
    const LongAlignment& other = rival.placement.alignment;
    if (rival.claims_bases || !competes(rival.span) ||
        (reference_.is_alt(other.contig) && !reference_.is_alt(own.contig)))
      continue;
    // Of a longer rival, only the share that lies within this part counts.
    const double share =
        rival.span.size() > part.span.size() && other.score > own.score
            ? static_cast<double>(rival.span.shared_with(part.span)) / static_cast<double>(rival.span.size())
            : 1.0;
    odds += odds_of(phred_per_point * std::max(0.0, own.score - share * other.score));
    part.placement.next_best = std::max(part.placement.next_best, static_cast<int>(share * other.score));
  }
  for (const auto& [span, score] : unaligned_)
    if (competes(span) && score >= kCloseChainShare * part.chain_score) odds += kOddsOfCloseChain;
  part.placement.mapq = mapq_against(odds);
}

}  // namespace shrew
