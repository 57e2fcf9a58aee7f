#include <htslib/sam.h>

#include <random>

#include "fixture/io.hpp"
#include "output/alignment_writer.hpp"

namespace shrew::test {
namespace {

using testing::EndsWith, testing::HasSubstr;

class BaseTags : public IoTest {
 protected:
  BaseTags() {
    options_.contig_count = 1;
    options_.contig = [](size_t) { return HeaderContig{"c", 1000, {}}; };
    options_.other_program = "@PG\tID:other";
  }

  /// Writes to out.sam a record with so many bases clipped in this way, and returns its tags.
  std::string tags_written(std::string_view letters, std::string_view tags, uint16_t flag, uint32_t front,
                           uint32_t back, uint32_t clip = BAM_CHARD_CLIP) {
    TagBuffer given;
    EXPECT_TRUE(given.add_sam_text(tags));
    std::vector<uint32_t> cigar;
    if (front > 0) cigar.push_back(bam_cigar_gen(front, clip));
    cigar.push_back(bam_cigar_gen(letters.size() - front - back, BAM_CMATCH));
    if (back > 0) cigar.push_back(bam_cigar_gen(back, clip));
    AlignmentWriter writer(dir_ / "out.sam", options_, {});
    std::string encoded;
    writer.encode({.name = "r",
                   .flag = flag,
                   .contig = 0,
                   .position = 0,
                   .mapq = 60,
                   .cigar = cigar,
                   .letters = (flag & BAM_FSECONDARY) != 0 ? "" : letters,
                   .input_tags = given.bytes()},
                  encoded);
    writer.write(encoded);
    writer.finish();
    return encoded.substr(encoded.rfind("\t*") + 2);
  }

  HeaderOptions options_;
};

TEST_F(BaseTags, FollowTheBasesOfTheRecord) {
  const std::string tags =
      "OQ:Z:abcdef\tE2:Z:AACGNT\tU2:Z:123456\tBQ:Z:ABCDEF\tCS:Z:T01230\tBI:Z:odd\tPT:Z:1;2;+;x";
  EXPECT_EQ(tags_written("ACGTAC", tags, 0, 0, 0), '\t' + tags + '\n');
  EXPECT_EQ(tags_written("ACGTAC", tags, BAM_FREVERSE, 0, 0),
            "\tOQ:Z:fedcba\tE2:Z:ANCGTT\tU2:Z:654321\tBQ:Z:FEDCBA\tCS:Z:T01230\tBI:Z:odd\n");
  EXPECT_EQ(tags_written("ACGTAC", "OQ:Z:abcdef", BAM_FSUPPLEMENTARY, 1, 2), "\tOQ:Z:bcd\n");
  EXPECT_EQ(tags_written("ACGTAC", "OQ:Z:abcdef", BAM_FSUPPLEMENTARY | BAM_FREVERSE, 1, 2), "\tOQ:Z:edc\n");
  EXPECT_EQ(
      tags_written("ACGTAC", "OQ:Z:abcdef\tMM:Z:C+m,0;\tML:B:C,9\tMN:i:6\tRX:Z:A", BAM_FSECONDARY, 0, 0),
      "\tRX:Z:A\n");
}

TEST_F(BaseTags, SamtoolsFindsTheSameModificationsAfterHardAndSoftClips) {
  std::mt19937 random(1);
  const std::string letters = random_letters(120);
  std::string sites;
  std::string probabilities;
  for (const auto& [head, codes] : {std::pair{"C+mh?", 2}, {"A+a", 1}, {"T-472232.", 1}, {"N+n", 1}}) {
    sites += head;
    size_t left = head[0] == 'N' ? letters.size() : std::ranges::count(letters, head[0]);
    for (size_t skipped = 0; (skipped = random() % 4) < left; left -= skipped + 1) {
      sites += fmt::format(",{}", skipped);
      for (int code = 0; code < codes; ++code) probabilities += fmt::format(",{}", random() % 256);
    }
    sites += ';';
  }
  const std::string tags = fmt::format("MM:Z:{}\tML:B:C{}\tMN:i:120", sites, probabilities);
  for (const auto& [front, back] : {std::pair{0U, 37U}, {50U, 0U}, {21U, 64U}}) {
    for (const uint16_t strand : {0, BAM_FREVERSE}) {
      const auto pileup = [&, front = front, back = back](uint32_t clip) {
        EXPECT_THAT(tags_written(letters, tags, BAM_FSUPPLEMENTARY | strand, front, back, clip),
                    EndsWith(fmt::format("MN:i:{}\n", clip == BAM_CHARD_CLIP ? 120 - front - back : 120)));
        return shell("samtools mpileup -M out.sam 2>/dev/null");
      };
      const std::string expected = pileup(BAM_CSOFT_CLIP);
      EXPECT_THAT(expected, HasSubstr("h"));
      EXPECT_EQ(pileup(BAM_CHARD_CLIP), expected) << front << ' ' << strand;
    }
  }
}

TEST_F(BaseTags, ModificationsThatDoNotFitTheReadAreNotCut) {
  EXPECT_EQ(tags_written("CACCAC", "Mm:Z:C+m,0,1,0;", BAM_FSUPPLEMENTARY, 1, 1), "\tMm:Z:C+m,1;\n");
  for (const char* tags :
       {"MM:Z:C+m,4;", "MM:Z:C+m,x;", "MM:Z:C,0;", "MM:Z:C+m,0;\tMN:i:7", "MM:Z:C+m,0;\tML:B:C,1,2",
        "MM:Z:C+mh,0;\tML:B:C,1", "MM:Z:C+m,0;\tML:B:S,1", "ML:B:C,1"})
    EXPECT_EQ(tags_written("CACCAC", tags, BAM_FSUPPLEMENTARY, 1, 1), "\n") << tags;
}

TEST_F(BaseTags, FollowTheRecordsOfAnotherMapper) {
  TagBuffer tags;
  ASSERT_TRUE(tags.add_sam_text("OQ:Z:abcdef\tMM:Z:C+m,0,1;\tML:B:C,1,2"));
  const AlignmentWriter writer(dir_ / "out.sam", options_, {});
  const auto encoded = [&](std::string_view line) {
    std::string text;
    writer.encode_sam_line(line, tags.bytes(), text, "CACCAC");
    return text;
  };
  EXPECT_THAT(encoded("r\t2064\tc\t1\t9\t4M2H\t*\t0\t0\tGTGG\t*"),
              EndsWith("OQ:Z:fedc\tMM:Z:C+m,1;\tML:B:C,2\n"));
  // bwa turns an unmapped read round with its mate.
  EXPECT_THAT(encoded("r\t20\tc\t1\t0\t*\t*\t0\t0\tGTGGTG\t*"),
              EndsWith("OQ:Z:fedcba\tMM:Z:C+m,0,1;\tML:B:C,1,2\n"));
}

}  // namespace
}  // namespace shrew::test
