#pragma once

#include <optional>
#include <vector>

#include "index/index.hpp"
#include "index/sweep_needs.hpp"
#include "sweep/by_read.hpp"
#include "sweep/sweep.hpp"

namespace shrew {

/// The stretches of reference that the CIGARs and MD tags of a batch will need, packed as the index has them.
/// Each is filed under `first`, the first read of its pair, and its `order` among that pair's.
class PlacedTexts {
 public:
  /// While it only has requests, and once it has text too. No requests come during the searches that hold
  /// the most sets, so it counts as a rider, which has no claim to open chunks.
  static constexpr SweepNeeds kWaitingNeeds = {{}, {.riders = 1}};
  static constexpr SweepNeeds kNeeds = together({sweep_of(IndexFile::kText), sets_by_read(1)});

  PlacedTexts(Engine& engine, const Index& index, size_t blocks)
      : engine_(engine), blocks_(blocks), requests_(engine, index.file(IndexFile::kText)) {}

  void request(ThreadId thread, ReadId first, uint32_t order, Extent extent) {
    requests_.add(thread, extent.offset, {extent.offset, extent.bytes, first, order});
  }
  /// For a text that has been fetched before. No other thread may be using this object.
  void add_known(ReadId first, uint32_t order, std::string_view packed);
  /// Sweeps the text. Call it once all requests are in.
  void fetch();

  class Block;

 private:
  struct Request {
    uint64_t offset : 48;
    uint64_t bytes : 16;
    ReadId read;
    uint32_t order;
  };
  struct Slice {
    ReadId read;
    uint32_t order;
    uint16_t number;
    std::array<std::byte, 42> bytes;

    bool operator<(const Slice& other) const {
      return std::pair(order, number) < std::pair(other.order, other.number);
    }
  };

  [[nodiscard]] ByBlock<Slice>& slices() { return slices_ ? *slices_ : slices_.emplace(engine_, blocks_); }
  void add_slices(ThreadId thread, ReadId first, uint32_t order, std::span<const std::byte> packed);

  Engine& engine_;
  const size_t blocks_;
  Sweep<Request> requests_;
  std::optional<ByBlock<Slice>> slices_;
};

/// Hands out the texts of one block in their order, once they have been fetched.
class PlacedTexts::Block {
 public:
  Block(PlacedTexts& texts, size_t block) : slices_(texts.slices(), block) {}

  /// The next one under `first`, which has so many `bytes`. It lasts until the next call.
  [[nodiscard]] std::span<const std::byte> next(ReadId first, uint64_t bytes);

 private:
  ByBlock<Slice>::Block slices_;
  std::span<Slice> unseen_;
  std::vector<std::byte> packed_;
};

}  // namespace shrew
