#include "input/protocol_watch.hpp"

#include <fmt/format.h>

#include <utility>

namespace shrew {
namespace {

constexpr uint32_t kMostWatched = 5000;
constexpr uint32_t kLeastJudged = 100;
constexpr uint32_t kMostWarnings = 10;

/// By Protocol.
constexpr std::array<std::string_view, 4> kAdvice = {
    "unconverted; if they are, leave out --meth",
    "like a directional bisulfite or EM-seq library; if they are, use 'shrew map --meth' without --pbat "
    "or --non-directional",
    "like a PBAT library; if they are, use 'shrew map --meth --pbat'",
    "like a non-directional bisulfite library; if they are, use 'shrew map --meth --non-directional'"};

}  // namespace

uint32_t ProtocolWatch::next(ReadRecord& read, ReadRecord& mate) {
  const uint32_t reads = source_.next(read, mate);
  if (reads > 0 && ++seen_ <= kMostWatched) tally_.count({read.letters, reads == 2 ? mate.letters : ""});
  const bool ends_row = reads == 0 || read.ends_row;
  if (ends_row || seen_ == kMostWatched) judge(std::exchange(tally_, {}), read.row);
  if (ends_row) seen_ = 0;
  return reads;
}

void ProtocolWatch::Tally::count(RareBases rare) {
  // Conversion leaves a twentieth of the Cs in a mammal, and up to a third in a plant.
  constexpr size_t kLeastBases = 12;
  constexpr size_t kLeastSkew = 3;
  const auto [fewer, more] = std::minmax(rare.after_c_to_t, rare.after_g_to_a);
  if (fewer + more < kLeastBases) return;
  ++(more < kLeastSkew * fewer ? unconverted : rare.after_c_to_t < rare.after_g_to_a ? c_to_t : g_to_a);
}

std::optional<Protocol> ProtocolWatch::Tally::likely_protocol() const {
  const uint32_t converted = c_to_t + g_to_a;
  if (converted + unconverted < kLeastJudged) return std::nullopt;
  if (unconverted > 9 * converted) return Protocol::kUntreated;
  if (converted < 2 * unconverted) return std::nullopt;
  if (c_to_t > 9 * g_to_a) return Protocol::kDirectional;
  return g_to_a > 9 * c_to_t ? Protocol::kPbat : Protocol::kNonDirectional;
}

void ProtocolWatch::judge(const Tally& tally, uint32_t row) {
  const std::optional<Protocol> likely = tally.likely_protocol();
  if (!likely || likely == protocol_ || warnings_ == kMostWarnings) return;
  observer_.warning(fmt::format("{}the first reads look {}", rows_.empty() ? "" : rows_[row].place + ": ",
                                kAdvice[static_cast<size_t>(*likely)]));
  if (++warnings_ == kMostWarnings && row + 1 < rows_.size())
    observer_.warning("later rows of the wrong kind will not be named");
}

}  // namespace shrew
