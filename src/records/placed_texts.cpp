#include "records/placed_texts.hpp"

namespace shrew {

void PlacedTexts::add_known(ReadId first, uint32_t order, std::string_view packed) {
  add_slices(0, first, order, std::as_bytes(std::span(packed)));
}

void PlacedTexts::add_slices(ThreadId thread, ReadId first, uint32_t order,
                             std::span<const std::byte> packed) {
  Slice slice{first, order, 0, {}};
  for (size_t done = 0; done < packed.size(); done += slice.bytes.size(), ++slice.number) {
    std::memcpy(slice.bytes.data(), &packed[done], std::min(slice.bytes.size(), packed.size() - done));
    slices().add(thread, slice);
  }
}

void PlacedTexts::fetch() {
  (void)slices();  // So that no two threads make it.
  requests_.run(
      [](const Request& request) {
        return ends_of({request.offset, request.bytes});
      },
      [&](ThreadId thread, const Request& request, FileView& text) {
        add_slices(thread, request.read, request.order,
                   {text.at({request.offset, request.bytes}), request.bytes});
      });
}

std::span<const std::byte> PlacedTexts::Block::next(ReadId first, uint64_t bytes) {
  for (packed_.clear(); packed_.size() < bytes;) {
    if (unseen_.empty()) unseen_ = slices_.next(first);
    packed_.insert(packed_.end(), unseen_.front().bytes.begin(), unseen_.front().bytes.end());
    unseen_ = unseen_.subspan(1);
  }
  return std::span(packed_).first(bytes);
}

}  // namespace shrew
