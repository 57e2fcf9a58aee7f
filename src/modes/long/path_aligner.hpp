// Aligns a read along a path of anchors. An anchor is only a point that the alignment passes: its bases are
// compared like any others, since the seed table may be mistaken. Invariant: the work is linear in the bases
// that are aligned.

#pragma once

#include "modes/long/anchor.hpp"
#include "modes/long/reference_window.hpp"
#include "modes/long/two_cost_band.hpp"

namespace shrew {

class PathAligner {
 public:
  /// A place between bases, in the read and in the text.
  struct Point {
    int64_t offset;
    int64_t position;
  };
  enum class Heading : uint8_t { kLeft, kRight };

  PathAligner(const Index& index, ReferenceWindow& text)
      : contigs_(index.contigs()), seed_length_(index.shape().seeds.length), text_(text) {}

  /// For the calls that follow. `read` is along the strand of their anchors.
  void start(Bases read, ContigId contig, const LongScoring& scoring);
  [[nodiscard]] const LongScoring& scoring() const { return scoring_; }

  [[nodiscard]] static Point start_of(Anchor anchor) { return {anchor.offset(), anchor.position()}; }
  /// Adds to `script` from the start of the first anchor on. Returns the end of the matches at the last one.
  Point follow(std::span<const Anchor> anchors, EditScript& script);
  /// Adds to `script` in the order of going, for as long as that gains. Returns how far it has got.
  Point extend(Point from, Heading heading, EditScript& script);

  [[nodiscard]] Bases read_between(Point from, Point to) const {
    return read_.subspan(from.offset, to.offset - from.offset);
  }
  /// It lasts until the next call of any member.
  [[nodiscard]] Bases text_between(Point from, Point to) {
    return text_.at(contig_, from.position, to.position);
  }

 private:
  void fill(Point from, Point to, EditScript& script);
  void fill_exactly(Point from, Point to, EditScript& script);
  [[nodiscard]] Point extend_towards(Point from, Point limit, Heading heading, EditScript& script);
  /// Copies the bases between two points in the order of going.
  void look_ahead(Point from, Point to, Heading heading);

  const Contigs& contigs_;
  const int64_t seed_length_;
  ReferenceWindow& text_;
  TwoCostBand band_;
  LongScoring scoring_;
  Bases read_;
  ContigId contig_ = 0;
  EditScript leftward_;
  std::vector<Base> read_ahead_;
  std::vector<Base> text_ahead_;
};

}  // namespace shrew
