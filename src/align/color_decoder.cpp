// A colour is the XOR of two neighbouring bases, so a variant changes two colours and an error only one. As
// in Li and Durbin (2009), the bases are those with the least sum of a penalty for each that differs from the
// reference and the quality of each colour that they contradict.

#include "align/color_decoder.hpp"

#include <algorithm>

namespace shrew {
namespace {

// These are on the Phred scale. With bwa's values, two colours that agree on a variant always outweigh the
// reference.
constexpr int kVariantPenalty = 25;
constexpr int kLeastColorPenalty = 19;
constexpr int kMostQuality = 60;

}  // namespace

void colors_of(Bases bases, std::vector<Base>& colors) {
  colors.assign(bases.size(), kOutsideContig);
  for (size_t at = 1; at < bases.size(); ++at)
    colors[at] = bases[at] < kBaseCount && bases[at - 1] < kBaseCount ? bases[at] ^ bases[at - 1] : bases[at];
}

void ColorDecoder::list_faced_bases(Bases text, const Alignment& alignment) {
  uint32_t at = alignment.text_begin;
  faced_.assign(1, text[at - 1]);
  for (const uint32_t element : alignment.cigar) {
    for (uint32_t left = length_of(element); left > 0; --left) {
      if (op_of(element) != kDeletionOp) faced_.push_back(op_of(element) == kMatchOp ? text[at] : kAmbiguous);
      at += op_of(element) != kInsertionOp ? 1 : 0;
    }
  }
}

void ColorDecoder::decode(Bases colors, std::string_view qualities, Bases text, Alignment& alignment) {
  list_faced_bases(text, alignment);
  const auto quality_of = [&](size_t color) {
    return colors[color] >= kBaseCount || qualities.empty() ? 0
                                                            : std::min(qualities[color] - '!', +kMostQuality);
  };
  const auto variant_cost = [&](size_t at, Base base) {
    return faced_[at] < kBaseCount && faced_[at] != base ? kVariantPenalty : 0;
  };

  std::array<int, kBaseCount> costs{};
  for (Base base = 0; base < kBaseCount; ++base) costs[base] = variant_cost(0, base);
  before_.resize(colors.size());
  for (size_t color = 0; color < colors.size(); ++color) {
    const std::array<int, kBaseCount> earlier = costs;
    const auto cheapest = static_cast<Base>(std::ranges::min_element(earlier) - earlier.begin());
    const int against = earlier[cheapest] +
                        (colors[color] < kBaseCount ? std::max(quality_of(color), +kLeastColorPenalty) : 0);
    for (Base base = 0; base < kBaseCount; ++base) {
      const Base implied = (base ^ colors[color]) % kBaseCount;
      before_[color][base] = earlier[implied] <= against ? implied : cheapest;
      costs[base] = std::min(earlier[implied], against) + variant_cost(color + 1, base);
    }
  }
  bases_.resize(colors.size() + 1);
  bases_.back() = std::ranges::min_element(costs) - costs.begin();
  for (size_t color = colors.size(); color-- > 0;) bases_[color] = before_[color][bases_[color + 1]];

  // Each colour beside a base speaks for it or against it.
  const auto support = [&](size_t color) {
    return (bases_[color] ^ bases_[color + 1]) == colors[color] ? quality_of(color) : -quality_of(color);
  };
  qualities_.clear();
  for (size_t color = 1; color < colors.size() && !qualities.empty(); ++color)
    qualities_ += static_cast<char>('!' + std::clamp(support(color - 1) + support(color), 0, +kMostQuality));
  alignment.cigar.back() = cigar_element(kMatchOp, length_of(alignment.cigar.back()) - 1);
  --alignment.text_end;
}

}  // namespace shrew
