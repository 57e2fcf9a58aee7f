#pragma once

#include <functional>
#include <string>

#include "sam/bam_record.hpp"
#include "sam/tags.hpp"

namespace shrew {

/// Gives the primary records of pairs the tags that `samtools fixmate -m` would, which `samtools markdup`
/// needs: the mate's MAPQ, CIGAR and sum of qualities. It works on BAM, so that it serves another mapper's
/// records too.
class MateTagger {
 public:
  using Sink = std::function<void(const BamRecord&)>;

  explicit MateTagger(Sink sink) : sink_(std::move(sink)) {}

  /// Takes the records of each pair together. The first primary one is held until the second comes.
  void add(const BamRecord& record);
  /// Passes on a record whose mate never came.
  void flush();

 private:
  void pass_on(const BamRecord& record, const BamRecord& mate);

  const Sink sink_;
  std::string held_;
  TagBuffer tags_;
  std::string text_;
};

}  // namespace shrew
