// What the queries see of an index, whatever its layout.

#pragma once

#include <concepts>

#include "index/contigs.hpp"
#include "index/fm_index.hpp"

namespace shrew {

/// The BWT of one direction. A step says beforehand which bytes it needs, and reads them through a view.
template <class Bwt>
concept SweptBwt = requires(const Bwt bwt, FileView& view, Row row, Interval rows, BiInterval string,
                            Base base) {
  { bwt.bwt_file() } -> std::same_as<const PagedFile&>;
  { bwt.offset_of(row) } -> std::same_as<uint64_t>;
  { bwt.needs(rows) } -> std::same_as<FirstAndLast>;
  { bwt.extend_by_each(view, rows) } -> std::same_as<std::array<Interval, kBaseCount>>;
  { bwt.base_before(view, row) } -> std::same_as<std::optional<std::pair<Base, Row>>>;
  { extend(bwt, view, string, base) } -> std::same_as<BiInterval>;
};

/// With kHoldsBothStrands, one search covers both strands, and both directions read one file. Otherwise the
/// reverse complement has to be searched too.
template <class Index>
concept QueryIndex = requires(const Index index, Direction direction, uint64_t kmer) {
  { Index::kHoldsBothStrands } -> std::convertible_to<bool>;
  requires SweptBwt<std::remove_cvref_t<decltype(index.in(direction))>>;
  { index.rows() } -> std::same_as<uint64_t>;
  { index.start_kmer_length() } -> std::same_as<uint32_t>;
  { index.start_kmer(kmer) } -> std::same_as<BiInterval>;
  { index.has_positions() } -> std::same_as<bool>;
  { index.contigs() } -> std::same_as<const Contigs&>;
};

template <QueryIndex Index>
[[nodiscard]] bool has_resident_bwts(const Index& index) {
  return index.in(Direction::kForward).bwt_file().all_resident() &&
         index.in(Direction::kReverse).bwt_file().all_resident();
}

}  // namespace shrew
