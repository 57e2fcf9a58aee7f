// What has to be done to reads on their way to Bowtie 2, and undone in its records.

#pragma once

#include <string>

#include "inserts/insert_size.hpp"
#include "stream/spool.hpp"

namespace shrew {

/// How far a pair reaches beyond the distance between its 5' ends, at the least and at the most.
struct Overhang {
  int64_t least = 0;
  int64_t most = 0;
};
/// Goes through the interleaved FASTQ in `pairs`, and leaves it at its start.
[[nodiscard]] Overhang overhang_of(Spool& pairs, Orientation orientation);

/// An empty read becomes an N, since Bowtie 2 aborts on one. With `swaps_mates` each pair's second read comes
/// first, since it has no orientation for pairs on one strand in that order.
[[nodiscard]] std::string fastq_for_bowtie2(std::string_view fastq, bool swaps_mates);
/// `line` with another flag, and if the read `was_empty`, without bases.
[[nodiscard]] std::string restored_record(std::string_view line, unsigned flag, bool was_empty);

}  // namespace shrew
