#include "modes/long/long_tracer.hpp"

namespace shrew {

LongTracer::LongTracer(const BatchJob& job, const LongOptions& options, ByBlock<ReadAnchor>& anchors,
                       size_t block, std::unique_ptr<Tracer> of_short_reads)
    : job_(job),
      of_short_reads_(std::move(of_short_reads)),
      anchors_(anchors, block),
      text_(job.index),
      placer_(job.index, options, text_) {}

void LongTracer::start(ReadId first, std::span<const ReadRecord> inputs) {
  of_short_reads_->start(first, inputs);
  first_ = first;
  has_short_placements_ = true;
  for (uint32_t number = 0; number < mates_.size(); ++number) {
    Mate& mate = mates_[number];
    const ReadId read = first + number;
    mate.is_long = number < inputs.size() && job_.is_long(read, inputs[number].letters.size());
    mate.placements.clear();
    mate.seen = 0;
    if (!mate.is_long) continue;
    own_anchors_.clear();
    for (std::span<const Anchor> some; !(some = anchors_.next(read)).empty();)
      own_anchors_.insert(own_anchors_.end(), some.begin(), some.end());
    mate.read.assign(inputs[number].letters);
    mate.placements = placer_.place(mate.read, job_.reads.hash(read), own_anchors_);
  }
}

Verdict LongTracer::verdict(ReadId read) const {
  // Chains prove nothing.
  return mates_[read - first_].is_long ? Verdict{.route = Route::kChains} : of_short_reads_->verdict(read);
}

std::optional<Role> LongTracer::next(ReadId first) {
  if (const std::optional<Role> role = next_long(false)) return role;
  due_ = nullptr;
  const std::optional<Role> role = has_short_placements_ ? of_short_reads_->next(first) : std::nullopt;
  has_short_placements_ = role.has_value();
  return role ? role : next_long(true);
}

std::optional<Role> LongTracer::next_long(bool secondaries_are_due) {
  for (Mate& mate : mates_) {
    if (mate.seen == mate.placements.size() ||
        (mate.placements[mate.seen].role == Role::kSecondary && !secondaries_are_due))
      continue;
    due_ = &mate;
    return mate.placements[mate.seen++].role;
  }
  return std::nullopt;
}

void LongTracer::trace(ReadId first, std::span<const ReadRecord> inputs, Aligned& into) {
  if (due_ == nullptr) return of_short_reads_->trace(first, inputs, into);
  const Reference& reference = job_.index.reference();
  LongPlacement& placement = due_->placements[due_->seen - 1];
  LongAlignment& own = placement.alignment;
  into.role = placement.role;
  into.mate = static_cast<int>(due_ - mates_.data());
  into.contig = own.contig;
  into.strand = own.strand;
  into.mapq = placement.mapq;
  into.proper = false;
  into.begin = own.text_begin - static_cast<int64_t>(reference.begin(own.contig));
  into.end = into.begin + (own.text_end - own.text_begin);

  const TextSpan span{own.contig, own.text_begin, static_cast<uint32_t>(into.end - into.begin)};
  into.alignment = {std::move(own.cigar), 0, span.length};
  std::vector<uint32_t>& cigar = into.alignment.cigar;
  if (own.begin > 0) cigar.insert(cigar.begin(), cigar_element(kSoftClipOp, own.begin));
  if (own.end < due_->read.length())
    cigar.push_back(cigar_element(kSoftClipOp, due_->read.length() - own.end));
  into.differences.find(into.alignment, due_->read.along(own.strand), inputs[into.mate].letters, own.strand,
                        text_.at(own.contig, own.text_begin, own.text_end), span, reference, {});
  into.differences.score = own.score;

  into.tags.clear();
  into.tags.add("NM", into.differences.edits);
  into.tags.add("MD", into.differences.md);
  into.tags.add("AS", own.score);
  if (placement.role != Role::kSecondary) into.tags.add("XS", placement.next_best);
}

}  // namespace shrew
