#include "modes/meth/conversion_check.hpp"

#include "align/traceback.hpp"

namespace shrew {
namespace {

/// The best alignment of a hit that goes from its first diagonal straight to its last. Returns its score.
int align_with_one_gap(Bases read, Bases text, const Scoring& scoring, const Hit& hit, Alignment& into) {
  const int inserted = std::max(0, -hit.drift);
  const int last_offset = hit.margin();
  const int first_offset = last_offset - hit.drift;
  const auto matches = [&](int at, int offset) { return static_cast<int>(read[at] == text[at + offset]); };
  int count = 0;
  for (int at = hit.begin + inserted; at < hit.end; ++at) count += matches(at, last_offset);
  int most = count;
  int gap = hit.begin;
  for (int at = hit.begin; at + inserted < hit.end; ++at) {
    count += matches(at, first_offset) - matches(at + inserted, last_offset);
    gap = count > most ? at + 1 : gap;
    most = std::max(most, count);
  }
  into.cigar = {cigar_element(kSoftClipOp, hit.begin), cigar_element(kMatchOp, gap - hit.begin),
                cigar_element(inserted > 0 ? kInsertionOp : kDeletionOp, std::abs(hit.drift)),
                cigar_element(kMatchOp, hit.end - gap - inserted)};
  into.text_begin = first_offset + hit.begin;
  const int gap_cost = inserted > 0 ? scoring.insertion_open + inserted * scoring.insertion_extend
                                    : scoring.deletion_open + hit.drift * scoring.deletion_extend;
  return most * scoring.match - (hit.bases() - inserted - most) * scoring.mismatch - gap_cost;
}

}  // namespace

struct alignas(64) ConversionCheck::Buffers {
  std::vector<Base> read;
  std::vector<Base> text;
  std::vector<Base> converted_text;
  Traceback traceback;
  Alignment alignment;
};

ConversionCheck::ConversionCheck(const BatchJob& job, const Scoring& scoring, const Verifier::Sink& sink)
    : threads_(job.engine.threads()),
      reference_(job.index.reference()),
      reads_(job.reads),
      scoring_(scoring),
      sink_(sink),
      hits_(job.engine, job.index.file(IndexFile::kText)) {}

void ConversionCheck::add(ThreadId thread, const Hit& hit) {
  // A read of little but A and T also fits the copy in the other conversion.
  if (reads_.conversion(hit.read, hit.strand) != reference_.conversion(hit.contig)) return;
  if (reads_.kept_bits(hit.read).empty()) return sink_(thread, hit);
  hits_.add(thread, reference_.extent_of_bases(span_of(hit)).offset, hit);
}

void ConversionCheck::finish() {
  std::vector<Buffers> buffers(threads_);
  hits_.run([&](const Hit& hit) { return ends_of(reference_.extent_of_bases(span_of(hit))); },
            [&](ThreadId thread, Hit hit, FileView& view) {
              hit.score -= count_false_matches(hit, view, buffers[thread]) * scoring_.mismatch_loss();
              sink_(thread, hit);
            },
            [&](const Hit& hit) { reads_.prefetch(hit.read); });
}

int ConversionCheck::count_false_matches(const Hit& hit, FileView& view, Buffers& buffers) const {
  auto& [read, text, converted_text, traceback, alignment] = buffers;
  const Conversion conversion = reference_.conversion(hit.contig);
  const TextSpan span = span_of(hit);
  reference_.decode(span, view.at(reference_.extent_of_bases(span)), text);
  reads_.unpack(hit.read, hit.strand, read);
  if (hit.band == 0) {
    alignment.set_ungapped(read.size(), hit.begin, hit.end, 0);
  } else {
    converted_text = text;
    convert(converted_text, conversion);
    const int score = hit.aligned_score(scoring_, read.size());
    // Poor copies of repeats have many gaps, and are too many to trace. One gap is near enough for them.
    const bool is_poor = 3 * score < 2 * scoring_.perfect(read.size());
    if (align_with_one_gap(read, converted_text, scoring_, hit, alignment) < score && !is_poor)
      traceback.align(read, converted_text, hit.margin(), scoring_, hit, alignment);
  }
  reads_.unconvert(hit.read, hit.strand, read);

  const Base before = base_before(conversion);
  const Base after = base_after(conversion);
  int count = 0;
  alignment.for_each_stretch([&, own = read.data(), faced = text.data()](uint32_t in_read, uint32_t in_text,
                                                                         uint32_t length) {
    for (size_t at = 0; at < length; ++at)
      count += static_cast<int>(own[in_read + at] == before) & static_cast<int>(faced[in_text + at] == after);
  });
  return count;
}

}  // namespace shrew
