#include "map/results.hpp"

namespace shrew {

Results::Results(Engine& engine, const Index& index, const ReadSet& reads, size_t blocks, bool end_to_end)
    : reference_(index.reference()),
      reads_(reads),
      end_to_end_(end_to_end),
      verdicts_(blocks * kBlockReads),
      placements_(engine, blocks),
      requests_(engine, index.file(IndexFile::kText)),
      slices_(engine, blocks) {}

void Results::add(ThreadId thread, ReadId first, uint32_t order, const Placement& placement) {
  placements_.add(thread, {placement, first, order});
  const Extent extent = extent_of(placement.hit);
  requests_.add(thread, extent.offset, {extent.offset, extent.bytes, first, order});
}

void Results::add_with_text(ThreadId thread, ReadId first, uint32_t order, const Placement& placement,
                            std::string_view& texts) {
  placements_.add(thread, {placement, first, order});
  const uint64_t bytes = extent_of(placement.hit).bytes;
  add_slices(thread, first, order, std::as_bytes(std::span(texts).first(bytes)));
  texts.remove_prefix(bytes);
}

void Results::add_slices(ThreadId thread, ReadId first, uint32_t order, std::span<const std::byte> packed) {
  TextSlice slice{first, order, 0, {}};
  for (size_t done = 0; done < packed.size(); done += slice.bytes.size(), ++slice.number) {
    std::memcpy(slice.bytes.data(), &packed[done], std::min(slice.bytes.size(), packed.size() - done));
    slices_.add(thread, slice);
  }
}

void Results::fetch_text() {
  requests_.run(
      [](const TextRequest& request) {
        return ends_of({request.offset, request.bytes});
      },
      [&](ThreadId thread, const TextRequest& request, FileView& text) {
        add_slices(thread, request.read, request.order,
                   {text.at({request.offset, request.bytes}), request.bytes});
      });
}

std::optional<Placement> Results::Block::next(ReadId first) {
  if (unseen_placements_.empty()) unseen_placements_ = placements_.next(first);
  if (unseen_placements_.empty()) return std::nullopt;
  const Placement placement = unseen_placements_.front().placement;
  unseen_placements_ = unseen_placements_.subspan(1);

  const uint64_t bytes = results_.extent_of(placement.hit).bytes;
  for (packed_.clear(); packed_.size() < bytes;) {
    if (unseen_slices_.empty()) unseen_slices_ = slices_.next(first);
    packed_.insert(packed_.end(), unseen_slices_.front().bytes.begin(), unseen_slices_.front().bytes.end());
    unseen_slices_ = unseen_slices_.subspan(1);
  }
  packed_.resize(bytes);
  return placement;
}

std::optional<Placement> Results::Block::next(ReadId first, std::vector<Base>& text) {
  const std::optional<Placement> placement = next(first);
  if (placement) results_.reference_.decode(results_.span_of(placement->hit), packed_.data(), text);
  return placement;
}

}  // namespace shrew
