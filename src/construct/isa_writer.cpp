#include "construct/isa_writer.hpp"

#include <algorithm>

#include "construct/sample_cursor.hpp"
#include "core/cpu.hpp"
#include "os/mapped_array.hpp"
#include "sweep/bit_writer.hpp"

namespace shrew {
namespace {

static_assert(kIsaStep % kMaxSaStep == 0 && kIsaStep % kReverseSaStep == 0, "ISA samples are SA samples too");

/// Finds the rows of the ISA samples from `first` on.
void collect_rows(Direction direction, const IndexFiles& files, const IndexShape& shape, uint64_t first,
                  std::span<Row> rows) {
  const File bwt = files.open(file_of(direction, IndexFile::kForwardBwt));
  FileCursor lines(bwt);
  SampleCursor samples(files, shape, direction);
  for (Row row = 0, end = shape.rows(); row < end; row += 64) {
    for (uint64_t sampled = lines.get<RankLine>(row / kLineRows).sampled[row / 64 % 2]; sampled != 0;
         sampled &= sampled - 1) {
      const Position position = samples.next();
      if (position % kIsaStep == 0 && position / kIsaStep - first < rows.size())
        rows[position / kIsaStep - first] = row + std::countr_zero(sampled);
    }
  }
}

}  // namespace

void write_isa(Direction direction, const IndexFiles& files, Manifest& manifest, uint64_t memory) {
  const IndexShape& shape = manifest.shape;
  const IndexFile file = file_of(direction, IndexFile::kForwardIsa);
  const uint64_t per_pass = memory / sizeof(Row);
  const unsigned width = shape.isa_width();
  PagedWriter out = files.create(file);
  BitWriter bits(out);
  for (uint64_t first = 0; first < shape.isa_samples(); first += per_pass) {
    const MappedArray<Row> rows(std::min(per_pass, shape.isa_samples() - first));
    run_for_this_cpu([&] { collect_rows(direction, files, shape, first, rows.first(rows.size())); });
    for (const Row row : rows) bits.put(row, width);
  }
  bits.finish_packed();
  manifest[file] = out.commit();
}

}  // namespace shrew
