#include "modes/long/chainer.hpp"

#include <array>
#include <deque>

#include "core/sort_keys.hpp"
#include "modes/long/tuning.hpp"

namespace shrew {

std::span<Chain> Chainer::chain(std::span<const Anchor> anchors, uint32_t read_length, int least_score) {
  link(anchors);
  collect(anchors, read_length, least_score);
  return chains_;
}

void Chainer::try_link(std::span<const Anchor> anchors, uint32_t from, uint32_t to) {
  constexpr int64_t kBasesPerPoint = 128;
  const int64_t in_read = anchors[to].offset() - anchors[from].offset();
  const int64_t in_text = anchors[to].position() - anchors[from].position();
  const int64_t distance = std::min(in_read, in_text);
  const int64_t gap = std::abs(in_read - in_text);
  if (distance <= 0 || distance > kLongestGap || gap > kLongestGap + kGapSlack) return;
  const int64_t gap_cost =
      std::min<int64_t>((gap + 3) / 4, int64_t{4} * std::bit_width(static_cast<uint64_t>(gap)));
  const int score = links_[from].score +
                    static_cast<int>(std::min(distance, seed_length_) - gap_cost - distance / kBasesPerPoint);
  if (score > links_[to].score) links_[to] = {score, from};
}

void Chainer::link(std::span<const Anchor> anchors) {
  constexpr int64_t kDiagonalsPerSlot = 16;
  constexpr int64_t kReach = 2 * kLongestGap + kGapSlack;
  links_.resize(anchors.size());
  // The anchors within reach that no later one outscores. The first lets a chain cross a crowd of anchors.
  std::deque<uint32_t> leaders;
  // By a hash of the diagonal, which lets a chain stay on its own in such a crowd.
  std::array<uint32_t, 1024> last_on_diagonal{};
  const auto near_diagonal = [&](Anchor anchor, int64_t shift) -> uint32_t& {
    return last_on_diagonal[static_cast<uint64_t>(anchor.diagonal() + shift) / kDiagonalsPerSlot %
                            last_on_diagonal.size()];
  };
  uint32_t first_in_reach = 0;
  int64_t contig_end = -1;
  for (uint32_t at = 0; at < anchors.size(); ++at) {
    const Anchor anchor = anchors[at];
    if (anchor.position() > contig_end || anchor.strand() != anchors[at - 1].strand()) {
      first_in_reach = at;
      contig_end = static_cast<int64_t>(contigs_.end(contigs_.contig_at(anchor.position())));
    }
    while (anchors[first_in_reach].position() + kReach < anchor.position()) ++first_in_reach;
    while (!leaders.empty() && leaders.front() < first_in_reach) leaders.pop_front();

    links_[at] = {static_cast<int>(seed_length_), kNone};
    if (!leaders.empty()) try_link(anchors, leaders.front(), at);
    // As most do in a true place, it may carry the leader on without a gap. No other link does much better.
    const bool carries_on = links_[at].previous != kNone &&
                            links_[at].score > links_[leaders.front()].score &&
                            std::abs(anchor.diagonal() - anchors[leaders.front()].diagonal()) <= 1;
    const uint32_t tried = carries_on ? 0 : std::min<uint32_t>(at - first_in_reach, kAnchorsTried);
    for (uint32_t back = 1; back <= tried; ++back) try_link(anchors, at - back, at);
    for (const int64_t shift : {-kDiagonalsPerSlot / 2, kDiagonalsPerSlot / 2})
      if (const uint32_t from = near_diagonal(anchor, shift);
          tried == kAnchorsTried && from >= first_in_reach)
        try_link(anchors, from, at);
    near_diagonal(anchor, 0) = at;

    while (!leaders.empty() && links_[leaders.back()].score <= links_[at].score) leaders.pop_back();
    leaders.push_back(at);
  }
}

/// Follows the links back from the best ends, each as far as an anchor that is taken.
void Chainer::collect(std::span<const Anchor> anchors, uint32_t read_length, int least_score) {
  constexpr int kTaken = -1;
  order_.clear();
  for (uint32_t at = 0; at < anchors.size(); ++at)
    if (links_[at].score >= least_score) order_.push_back(uint64_t{UINT32_MAX - links_[at].score} << 32 | at);
  sort_keys(order_);

  chains_.clear();
  chained_.clear();
  chained_.reserve(anchors.size());  // The chains refer to it.
  for (const uint64_t key : order_) {
    const auto last = static_cast<uint32_t>(key);
    const int last_score = links_[last].score;
    const int64_t least_position = anchors[last].position() - longest_chain(read_length);
    const size_t begin = chained_.size();
    int score = 0;
    for (uint32_t at = last;
         at != kNone && links_[at].score != kTaken && anchors[at].position() >= least_position;
         at = links_[at].previous) {
      chained_.push_back(anchors[at]);
      score = last_score - std::exchange(links_[at].score, kTaken) + static_cast<int>(seed_length_);
    }
    if (score < least_score) continue;
    const std::span<Anchor> own = std::span(chained_).subspan(begin);
    std::ranges::reverse(own);
    chains_.push_back({own, contigs_.contig_at(anchors[last].position()), score});
  }
}

}  // namespace shrew
