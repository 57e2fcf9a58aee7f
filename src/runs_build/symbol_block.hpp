#pragma once

#include "runs/fmd_writer.hpp"
#include "runs/run_bwt.hpp"
#include "runs_build/symbol_stream.hpp"

namespace shrew {

/// How far a build has come. The BWT is that of the strings so far, the last of which may lack its start.
struct BuildMark {
  uint64_t symbols = 0;
  Row pivot_row = 0;  ///< Of the last suffix that was added. Its symbol in the BWT is a sentinel for now.
};

/// The next suffixes of the stream, on their way into the BWT.
class SymbolBlock {
 public:
  /// Its symbol, its code for the sort, its rank and its slot in the suffix array.
  static constexpr uint64_t kBytesPerSymbol = 2 + sizeof(Row) + sizeof(int32_t);

  /// Takes as many as fit `memory`, and at least one.
  SymbolBlock(SymbolStream& stream, BuildMark mark, uint64_t memory);

  [[nodiscard]] uint64_t size() const { return size_; }
  /// Writes the BWT of the suffixes of `old`, if there is one, and these.
  [[nodiscard]] BuildMark merge(Engine& engine, const RunBwt* old, FmdWriter& out);

 private:
  [[nodiscard]] std::span<const Symbol> symbols() const { return {buffer_.data() + before_, size_}; }
  void sort();
  void encode(std::span<uint8_t> codes);

  const BuildMark mark_;
  const uint64_t before_;  ///< The buffer starts with so many symbols of the last block.
  MappedArray<Symbol> buffer_;
  uint64_t size_ = 0;
  uint64_t slots_ = 0;  ///< Symbols, and digits of sentinels.
  /// By symbol until sort(), and then by slot, with the symbol of the BWT in the top byte.
  MappedArray<Row> ranks_;
  MappedArray<int32_t> order_;
};

}  // namespace shrew
