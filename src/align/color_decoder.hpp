#pragma once

#include <array>
#include <string>
#include <vector>

#include "align/alignment.hpp"

namespace shrew {

/// The colours of a stretch of text, as a colour index holds them. The first is unknown, and set to nothing.
void colors_of(Bases bases, std::vector<Base>& colors);

/// Turns an aligned read of SOLiD colours into the bases between them.
class ColorDecoder {
 public:
  /// `qualities` are Phred+33 and may be empty. They and `colors` run along the reference. `alignment` is of
  /// the colours to those of `text`, and becomes that of the bases, which are one fewer. It starts after the
  /// first base of `text`, and ends in two aligned colours.
  void decode(Bases colors, std::string_view qualities, Bases text, Alignment& alignment);

  [[nodiscard]] Bases bases() const { return Bases(bases_).subspan(1, bases_.size() - 2); }
  [[nodiscard]] std::string_view qualities() const { return qualities_; }

 private:
  void list_faced_bases(Bases text, const Alignment& alignment);

  std::vector<Base> faced_;  ///< By each base of the read, the two outer ones included.
  std::vector<std::array<Base, kBaseCount>> before_;
  std::vector<Base> bases_;
  std::string qualities_;
};

}  // namespace shrew
