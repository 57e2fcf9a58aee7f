#include "core/conversion.hpp"

#include <algorithm>

namespace shrew {

namespace {

size_t count_in(std::string_view read, char letter) {
  // A sequencer with two colours calls G once a cluster has gone dark.
  return std::ranges::count(read.substr(0, read.find("GGGGGGGG")), letter);
}

}  // namespace

RareBases::RareBases(std::string_view read, std::string_view mate)
    : after_c_to_t(count_in(read, 'C') + count_in(mate, 'G')),
      after_g_to_a(count_in(read, 'G') + count_in(mate, 'C')) {}

Conversion conversion_of(Protocol protocol, std::string_view read, std::string_view mate) {
  switch (protocol) {
    case Protocol::kUntreated:
      return Conversion::kNone;
    case Protocol::kDirectional:
      return Conversion::kCToT;
    case Protocol::kPbat:
      return Conversion::kGToA;
    case Protocol::kNonDirectional:
      break;
  }
  // This holds even if every CpG is methylated, since each C that is left then has a G beside it.
  const RareBases rare(read, mate);
  return rare.after_c_to_t <= rare.after_g_to_a ? Conversion::kCToT : Conversion::kGToA;
}

}  // namespace shrew
