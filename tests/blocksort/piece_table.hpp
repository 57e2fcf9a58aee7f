#pragma once

#include "blocksort/pieces.hpp"
#include "support/temp_dir.hpp"
#include "sweep/paged_writer.hpp"

namespace shrew::test {

inline PieceTable piece_table(const std::vector<Piece>& pieces, const TempDir& dir) {
  PagedWriter out(File::scratch(dir.path(), Caching::kCached));
  out.append(std::as_bytes(std::span(pieces)));
  return {out.release(), pieces.size()};
}

}  // namespace shrew::test
