#include "modes/long/detours.hpp"

namespace shrew {
namespace {

using Heading = PathAligner::Heading;
/// The anchors between two jumps.
using Leg = std::span<const Anchor>;

/// These bound how often a base is aligned.
constexpr int kMostHalvings = 5;
constexpr int kMostEndsDropped = 4;

/// Whether the gap between two anchors is more than the errors of a sequencer add up to.
bool is_jump(Anchor before, Anchor after) {
  constexpr int64_t kLeastJump = 16;
  constexpr int64_t kMostBasesPerDrift = 8;
  const int64_t distance = std::min(after.offset() - before.offset(), after.position() - before.position());
  return std::abs(after.diagonal() - before.diagonal()) >=
         std::max(kLeastJump, std::min(distance / kMostBasesPerDrift, 3 * kLeastJump));
}

class DetourRemover {
 public:
  DetourRemover(std::span<const Anchor> chain, PathAligner& aligner) : aligner_(aligner) {
    for (size_t begin = 0, end = 1; begin < chain.size(); begin = end++) {
      while (end < chain.size() && !is_jump(chain[end - 1], chain[end])) ++end;
      legs_.push_back(chain.subspan(begin, end - begin));
    }
  }

  std::vector<Anchor> run() {
    drop_inner_legs(0, legs_.size() - 1, kMostHalvings);
    std::erase_if(legs_, [](Leg leg) { return leg.empty(); });
    for (int left = kMostEndsDropped; left > 0 && legs_.size() > 1 && last_leg_is_needless(); --left)
      legs_.pop_back();
    for (int left = kMostEndsDropped; left > 0 && legs_.size() > 1 && first_leg_is_needless(); --left)
      legs_.erase(legs_.begin());
    std::vector<Anchor> kept;
    for (const Leg leg : legs_) kept.insert(kept.end(), leg.begin(), leg.end());
    return kept;
  }

 private:
  /// The score of what `align` adds to a script.
  template <class Align>
  int score_of(Align align) {
    script_.clear();
    align();
    return script_.score(aligner_.scoring());
  }

  /// Tries to go straight from one leg to a later one. If that loses, the longest leg between them is kept,
  /// and each side of it gets the same try.
  void drop_inner_legs(size_t first, size_t last, int halvings_left) {
    if (last - first < 2) return;
    const std::span<const Anchor> path(&legs_[first].back(), &legs_[last].front() + 1);
    const std::span<Leg> inner = std::span(legs_).subspan(first + 1, last - first - 1);
    if (score_of([&] {
          aligner_.follow(std::array{path.front(), path.back()}, script_);
        }) >= score_of([&] { aligner_.follow(path, script_); })) {
      std::ranges::fill(inner, Leg());
      return;
    }
    if (halvings_left == 0) return;
    const auto bases_of = [](Leg leg) { return leg.back().offset() - leg.front().offset(); };
    const size_t longest = first + 1 + (std::ranges::max_element(inner, {}, bases_of) - inner.begin());
    drop_inner_legs(first, longest, halvings_left - 1);
    drop_inner_legs(longest, last, halvings_left - 1);
  }

  bool last_leg_is_needless() {
    const Anchor before = legs_[legs_.size() - 2].back();
    PathAligner::Point end{};
    const int straight =
        score_of([&] { end = aligner_.extend(PathAligner::start_of(before), Heading::kRight, script_); });
    if (end.offset < legs_.back().back().offset()) return false;
    std::vector<Anchor> path = {before};
    path.insert(path.end(), legs_.back().begin(), legs_.back().end());
    return straight >=
           score_of([&] { aligner_.extend(aligner_.follow(path, script_), Heading::kRight, script_); });
  }

  bool first_leg_is_needless() {
    const Anchor after = legs_[1].front();
    PathAligner::Point begin{};
    const int straight =
        score_of([&] { begin = aligner_.extend(PathAligner::start_of(after), Heading::kLeft, script_); });
    if (begin.offset > legs_[0].front().offset()) return false;
    std::vector<Anchor> path(legs_[0].begin(), legs_[0].end());
    path.push_back(after);
    // Both paths end with the seed of `after`.
    return straight + score_of([&] {
             aligner_.follow({&after, 1}, script_);
           }) >=
           score_of([&] {
             aligner_.extend(PathAligner::start_of(path.front()), Heading::kLeft, script_);
             aligner_.follow(path, script_);
           });
  }

  PathAligner& aligner_;
  std::vector<Leg> legs_;
  EditScript script_;
};

}  // namespace

std::vector<Anchor> without_detours(std::span<const Anchor> chain, PathAligner& aligner) {
  return DetourRemover(chain, aligner).run();
}

}  // namespace shrew
