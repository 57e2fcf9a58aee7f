#include "modes/long/reference_window.hpp"

namespace shrew {

Bases ReferenceWindow::at(ContigId contig, int64_t begin, int64_t end) {
  constexpr int64_t kBasesBeside = 2048;  // Most extensions need no more.
  constexpr int64_t kBasesAtOnce = 4 * (FileView::kMaxBytes - 1);
  if (begin < begin_ || end > begin_ + std::ssize(bases_)) {
    begin_ = std::max<int64_t>(begin - kBasesBeside, reference_.begin(contig));
    const int64_t last = std::min<int64_t>(end + kBasesBeside, reference_.end(contig));
    bases_.clear();
    bases_.reserve(last - begin_);
    for (int64_t from = begin_; from < last; from += kBasesAtOnce) {
      const TextSpan span{contig, from, static_cast<uint32_t>(std::min(kBasesAtOnce, last - from))};
      reference_.decode(span, view_.at(reference_.extent_of(span)), piece_);
      bases_.insert(bases_.end(), piece_.begin(), piece_.end());
    }
  }
  return Bases(bases_).subspan(begin - begin_, end - begin);
}

}  // namespace shrew
