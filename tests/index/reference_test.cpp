#include "index/reference.hpp"

#include <fmt/format.h>
#include <gtest/gtest.h>

#include "index/region.hpp"
#include "support/temp_dir.hpp"
#include "sweep/paged_writer.hpp"

namespace shrew::test {
namespace {

PagedFileInfo write_paged(const std::filesystem::path& path, std::span<const std::byte> data) {
  PagedWriter out(File::create(path));
  out.append(data);
  return out.commit();
}

TEST(Reference, HoldsAContigOfMoreThan32Bits) {
  constexpr uint64_t kLength = 10'000'000'000;
  const TempDir dir;
  const std::string table = fmt::format("long\t{0}\t{1:032}\nshort\t10\t{1:032}\n", kLength, 0);
  const std::array<AmbiguousRun, 1> gap = {{{100, kLength - 200, 'N'}}};
  const PagedFile contigs(dir / "contigs", write_paged(dir / "contigs", std::as_bytes(std::span(table))), {});
  const PagedFile ambiguous(dir / "gaps", write_paged(dir / "gaps", std::as_bytes(std::span(gap))), {});
  const Reference reference({.contigs = 2, .positions = kLength + 12}, contigs, ambiguous);

  EXPECT_EQ(reference.length(0), kLength);
  EXPECT_EQ(reference.contig_at(kLength - 1), 0);
  EXPECT_EQ(reference.contig_at(kLength + 1), 1);
  EXPECT_EQ(reference.ambiguous_runs(kLength - 101, kLength).size(), 1);
  EXPECT_EQ(reference.ambiguous_runs(kLength - 100, kLength).size(), 0);
  const Region region = parse_region("long:9,999,999,001", reference);
  EXPECT_EQ(region.begin, kLength - 1000);
  EXPECT_EQ(region.end, kLength);
}

}  // namespace
}  // namespace shrew::test
