#include "fixture/io.hpp"
#include "output/alignment_writer.hpp"

namespace shrew::test {
namespace {

class StaleIndex : public IoTest {
 protected:
  void write_empty(const std::string& name, bool sorted) const {
    HeaderOptions header;
    header.contig_count = 1;
    header.contig = [](size_t) { return HeaderContig{"z", 1000, std::string(32, '0')}; };
    header.sorted = sorted;
    AlignmentWriter(dir_ / name, header, {.threads = 1}).finish();
  }
};

TEST_F(StaleIndex, GoesUnderEveryNameThatReadersTry) {
  for (const bool sorted : {false, true}) {
    shell(
        "rm -f *; touch x.bam x.bam.bai x.bam.csi x.bai x.csi y.cram.crai y.crai y.bai z.bam.bai; ln -s "
        "z.bam link.bam");
    for (const char* name : {"x.bam", "y.cram", "link.bam"}) write_empty(name, sorted);
    EXPECT_EQ(files(), sorted ? Lines({"link.bam", "link.bam.bai", "x.bam", "x.bam.bai", "y.bai", "y.cram",
                                       "y.cram.crai", "z.bam"})
                              : Lines({"link.bam", "x.bam", "y.bai", "y.cram", "z.bam"}));
  }
}

}  // namespace
}  // namespace shrew::test
