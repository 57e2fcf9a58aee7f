#include "modes/long/path_aligner.hpp"

#include "align/mismatches.hpp"

namespace shrew {
namespace {

/// A stretch between anchors that is longer in both strings is first narrowed down from its ends.
constexpr int64_t kLongestFilledAtOnce = 400;

/// An extension goes in steps. It takes a short one, and a long one where that gets stuck.
struct Step {
  int64_t bases;
  int margin;
};
constexpr Step kShortStep = {64, 10};
constexpr Step kLongStep = {600, 64};

int margin_for(int64_t read_length, int64_t text_length) {
  return static_cast<int>(12 + std::min(read_length, text_length) / 8);
}

/// How many bases agree from the starts of both strings.
size_t common_prefix(Bases one, Bases other) {
  const size_t most = std::min(one.size(), other.size());
  size_t count = 0;
  while (count + 8 <= most && std::memcmp(&one[count], &other[count], 8) == 0) count += 8;
  while (count < most && one[count] == other[count]) ++count;
  return count;
}

size_t common_suffix(Bases one, Bases other) {
  return std::mismatch(one.rbegin(), one.rend(), other.rbegin(), other.rend()).first - one.rbegin();
}

}  // namespace

void PathAligner::start(Bases read, ContigId contig, const LongScoring& scoring) {
  read_ = read;
  contig_ = contig;
  scoring_ = scoring;
  band_.set_scoring(scoring);
}

PathAligner::Point PathAligner::extend(Point from, Heading heading, EditScript& script) {
  const Point limit = heading == Heading::kLeft
                          ? Point{0, static_cast<int64_t>(contigs_.begin(contig_))}
                          : Point{std::ssize(read_), static_cast<int64_t>(contigs_.end(contig_))};
  return extend_towards(from, limit, heading, script);
}

void PathAligner::look_ahead(Point from, Point to, Heading heading) {
  if (heading == Heading::kLeft) std::swap(from, to);
  const Bases read = read_between(from, to);
  const Bases text = text_between(from, to);
  read_ahead_.assign(read.begin(), read.end());
  text_ahead_.assign(text.begin(), text.end());
  if (heading == Heading::kRight) return;
  std::ranges::reverse(read_ahead_);
  std::ranges::reverse(text_ahead_);
}

PathAligner::Point PathAligner::follow(std::span<const Anchor> anchors, EditScript& script) {
  Point at = start_of(anchors.front());
  const Point last{anchors.back().offset() + seed_length_,
                   std::min<int64_t>(anchors.back().position() + seed_length_, contigs_.end(contig_))};
  const auto pass_matches = [&] {
    const auto count = static_cast<int64_t>(common_prefix(read_between(at, last), text_between(at, last)));
    script.add(EditScript::kEqual, count);
    at = {at.offset + count, at.position + count};
  };
  pass_matches();
  for (const Anchor anchor : anchors) {
    // The matches so far may reach into the seed, or beyond it.
    const Point seed_end{anchor.offset() + seed_length_, anchor.position() + seed_length_};
    if (seed_end.offset <= at.offset || seed_end.position <= at.position || seed_end.position > last.position)
      continue;
    const auto matches =
        static_cast<int64_t>(common_suffix(read_between(at, seed_end), text_between(at, seed_end)));
    const Point resumed{seed_end.offset - matches, seed_end.position - matches};
    fill(at, resumed, script);
    at = resumed;
    pass_matches();
  }
  return at;
}

void PathAligner::fill(Point from, Point to, EditScript& script) {
  const int64_t in_read = to.offset - from.offset;
  const int64_t in_text = to.position - from.position;
  if (std::min(in_read, in_text) == 0 ||
      (std::min(in_read, in_text) <= kLongestFilledAtOnce &&
       TwoCostBand::can_align(in_read, in_text, margin_for(in_read, in_text))))
    return fill_exactly(from, to, script);
  from = extend_towards(from, to, Heading::kRight, script);
  leftward_.clear();
  to = extend_towards(to, from, Heading::kLeft, leftward_);
  fill_exactly(from, to, script);
  script.append_reversed(leftward_);
}

/// What is too large for that becomes an insertion and a deletion, where the alignment will be cut.
void PathAligner::fill_exactly(Point from, Point to, EditScript& script) {
  const Bases read = read_between(from, to);
  const Bases text = text_between(from, to);
  const int margin = margin_for(std::ssize(read), std::ssize(text));
  int loss = 0;
  if (read.size() == text.size())
    for_each_mismatch(read.data(), text.data(), read.size(),
                      [&](uint32_t at) { loss += scoring_.match - scoring_.of_pair(read[at], text[at]); });
  const auto is_unknown = [](Bases bases) {
    return 2 * std::ranges::count_if(bases, [](Base base) { return base >= kBaseCount; }) > std::ssize(bases);
  };
  const bool needs_no_gap = loss <= scoring_.match + scoring_.insertion.of(1) + scoring_.deletion.of(1);
  if (read.size() == text.size() && (needs_no_gap || is_unknown(read) || is_unknown(text))) {
    for (size_t at = 0; at < read.size(); ++at) script.add_pair(read[at], text[at]);
  } else if (!read.empty() && !text.empty() && TwoCostBand::can_align(read.size(), text.size(), margin)) {
    band_.align(read, text, margin, script);
  } else {
    script.add(EditScript::kInsertion, read.size());
    script.add(EditScript::kDeletion, text.size());
  }
}

PathAligner::Point PathAligner::extend_towards(Point from, Point limit, Heading heading, EditScript& script) {
  const int64_t sign = heading == Heading::kRight ? 1 : -1;
  const auto moved = [&](int64_t in_read, int64_t in_text) {
    return Point{from.offset + sign * in_read, from.position + sign * in_text};
  };
  bool is_stuck = false;
  while (from.offset != limit.offset && from.position != limit.position) {
    const Step step = is_stuck ? kLongStep : kShortStep;
    look_ahead(from,
               moved(std::min(step.bases, sign * (limit.offset - from.offset)),
                     std::min(step.bases + step.margin, sign * (limit.position - from.position))),
               heading);
    if (const auto matches = static_cast<int64_t>(common_prefix(read_ahead_, text_ahead_)); matches > 0) {
      script.add(EditScript::kEqual, matches);
      from = moved(matches, matches);
      continue;
    }
    const TwoCostBand::Reach reach =
        band_.extend(read_ahead_, text_ahead_, step.margin, scoring_.most_drop(), script);
    from = moved(reach.in_read, reach.in_text);
    if (is_stuck && (reach.has_dropped || 4 * reach.in_read < step.bases)) break;
    is_stuck = !is_stuck && 4 * reach.in_read < 3 * step.bases;
  }
  return from;
}

}  // namespace shrew
