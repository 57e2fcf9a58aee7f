#include "map/results.hpp"

namespace shrew {

Results::Results(Engine& engine, const Index& index, const ReadSet& reads, bool end_to_end)
    : reference_(index.reference()),
      reads_(reads),
      end_to_end_(end_to_end),
      verdicts_(reads.id_limit()),
      placements_(engine, reads),
      requests_(engine, index.file(Part::kText)),
      slices_(engine, reads) {}

void Results::add(ThreadId thread, ReadId first, uint32_t order, const Placement& placement) {
  placements_.add(thread, {placement, first, order});
  const Extent extent = reference_.extent_of_bases(span_of(placement.hit));
  requests_.add(thread, extent.offset, {extent.offset, extent.bytes, first, order});
}

void Results::fetch_text() {
  requests_.run(
      [](const TextRequest& request) {
        return ends_of({request.offset, request.bytes});
      },
      [&](ThreadId thread, const TextRequest& request, FileView& text) {
        const std::byte* const packed = text.at({request.offset, request.bytes});
        TextSlice slice{request.read, request.order, 0, {}};
        for (size_t done = 0; done < request.bytes; done += slice.bytes.size(), ++slice.number) {
          std::memcpy(slice.bytes.data(), packed + done,
                      std::min<size_t>(slice.bytes.size(), request.bytes - done));
          slices_.add(thread, slice);
        }
      });
}

std::optional<Placement> Results::Block::next(ReadId first, std::vector<Base>& text) {
  if (unseen_placements_.empty()) unseen_placements_ = placements_.next(first);
  if (unseen_placements_.empty()) return std::nullopt;
  const Placement placement = unseen_placements_.front().placement;
  unseen_placements_ = unseen_placements_.subspan(1);

  const TextSpan span = results_.span_of(placement.hit);
  packed_.clear();
  for (const uint64_t bytes = results_.reference_.extent_of_bases(span).bytes; packed_.size() < bytes;) {
    if (unseen_slices_.empty()) unseen_slices_ = slices_.next(first);
    packed_.insert(packed_.end(), unseen_slices_.front().bytes.begin(), unseen_slices_.front().bytes.end());
    unseen_slices_ = unseen_slices_.subspan(1);
  }
  results_.reference_.decode(span, packed_.data(), text);
  return placement;
}

}  // namespace shrew
