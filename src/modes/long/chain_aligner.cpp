#include "modes/long/chain_aligner.hpp"

#include "modes/long/detours.hpp"

namespace shrew {
namespace {

void spell(std::span<const EditScript::Run> runs, LongAlignment& into) {
  for (const EditScript::Run run : runs) {
    const CigarOp op = run.kind == EditScript::kInsertion  ? kInsertionOp
                       : run.kind == EditScript::kDeletion ? kDeletionOp
                                                           : kMatchOp;
    into.errors += op != kMatchOp ? 1 : run.kind == EditScript::kDifferent ? run.length : 0;
    if (into.cigar.empty() || op_of(into.cigar.back()) != op) into.cigar.push_back(cigar_element(op, 0));
    into.cigar.back() += cigar_element(kMatchOp, run.length);
  }
}

}  // namespace

std::vector<LongAlignment> align_chain(const Chain& chain, EditScript::CutRules rules, PathAligner& aligner) {
  using Heading = PathAligner::Heading;
  (void)aligner.text_between(PathAligner::start_of(chain.anchors.front()),
                             PathAligner::start_of(chain.anchors.back()));  // In one fetch.
  const std::vector<Anchor> anchors = without_detours(chain.anchors, aligner);

  EditScript leftward;
  const PathAligner::Point begin =
      aligner.extend(PathAligner::start_of(anchors.front()), Heading::kLeft, leftward);
  EditScript script;
  script.append_reversed(leftward);
  const PathAligner::Point end = aligner.extend(aligner.follow(anchors, script), Heading::kRight, script);
  script.shift_gaps_left(aligner.read_between(begin, end), aligner.text_between(begin, end));

  std::vector<LongAlignment> alignments;
  const auto anchors_before = [&](uint32_t offset) {
    return std::ranges::lower_bound(chain.anchors, offset, {}, &Anchor::offset) - chain.anchors.begin();
  };
  for (auto& range : rules.inversions) range = {range.first - begin.offset, range.second - begin.offset};
  for (const EditScript::Stretch& stretch : script.good_stretches(aligner.scoring(), rules)) {
    LongAlignment& alignment = alignments.emplace_back();
    alignment.contig = chain.contig;
    alignment.strand = chain.strand();
    alignment.begin = begin.offset + stretch.read_begin;
    alignment.end = begin.offset + stretch.read_end;
    alignment.text_begin = begin.position + stretch.text_begin;
    alignment.text_end = begin.position + stretch.text_end;
    alignment.score = stretch.score;
    alignment.anchors = anchors_before(alignment.end) - anchors_before(alignment.begin);
    spell(stretch.runs, alignment);
  }
  return alignments;
}

}  // namespace shrew
