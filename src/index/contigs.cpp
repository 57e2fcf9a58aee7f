#include "index/contigs.hpp"

#include "core/error.hpp"

namespace shrew {

Contigs::Contigs(size_t count, size_t name_bytes) {
  copied_names_.reserve(name_bytes);
  names_.reserve(count);
  begins_.reserve(count + 1);
}

void Contigs::add(std::string_view name, uint64_t length) {
  if (copied_names_.size() + name.size() > copied_names_.capacity())
    throw Error("the list of contigs has changed while it was read");
  copied_names_.insert(copied_names_.end(), name.begin(), name.end());
  add_in_place({copied_names_.data() + copied_names_.size() - name.size(), name.size()}, length);
}

void Contigs::add_in_place(std::string_view name, uint64_t length) {
  names_.push_back(name);
  begins_.push_back(begins_.back() + length + 1);
}

ContigId Contigs::contig_at(Position position) const {
  // Without branches, since loci come in no order that a predictor could learn.
  size_t first = 0;
  for (size_t count = contigs(); count > 1; count -= count / 2)
    first += begins_[first + count / 2] <= position ? count / 2 : 0;
  return first;
}

std::optional<ContigId> Contigs::find(std::string_view wanted) const {
  for (ContigId contig = 0; contig < contigs(); ++contig)
    if (name(contig) == wanted) return contig;
  return std::nullopt;
}

}  // namespace shrew
