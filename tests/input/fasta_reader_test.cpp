#include "input/fasta_reader.hpp"

#include "fixture/io.hpp"
#include "input/query_reader.hpp"

namespace shrew::test {
namespace {

using testing::ElementsAre, testing::HasSubstr;

template <class Reader>
Lines stream_all(Reader& reader, std::optional<std::string> (Reader::*next)()) {
  Lines records;
  while (const auto name = (reader.*next)()) {
    records.push_back(*name + ' ');
    for (std::string_view letters; !(letters = reader.next_letters()).empty();) {
      EXPECT_LT(letters.size(), Reader::kMemoryBytes);
      records.back() += letters;
    }
  }
  return records;
}

class LongRecords : public IoTest {
 protected:
  Lines contigs_in(std::string_view content) {
    FastaReader reader(dir_.write("ref.fa", content));
    return stream_all(reader, &FastaReader::next_contig);
  }
  Lines queries_in(std::string_view content) {
    QueryReader reader(dir_.write("queries", content), *this);
    return stream_all(reader, &QueryReader::next_query);
  }
  std::string refusal(std::string_view content) {
    return refusal_of([&] { contigs_in(content); });
  }
};

TEST_F(LongRecords, TidiesLettersAndNames) {
  EXPECT_THAT(
      contigs_in(
          ";old comment\n>a first\nacgu \n\nRYkm nX\n;another\nAC\n\xef\xbb\xbf> HLA-A*01:01\tsecond\nNNNN"),
      ElementsAre("a ACGTRYKMNNAC", "HLA-A*01:01 NNNN"));
}

TEST_F(LongRecords, StreamsAChromosomeOnOneLineOrMany) {
  const std::string letters = random_letters(1'500'000);
  std::string wrapped;
  for (size_t at = 0; at < letters.size(); at += 61) wrapped += letters.substr(at, 61) + "\r\n";
  EXPECT_TRUE(contigs_in(">a\n" + letters + "\n>b\n" + wrapped) == Lines({"a " + letters, "b " + letters}));
}

TEST_F(LongRecords, SkipsLettersThatAreNotAskedFor) {
  FastaReader reader(dir_.write("ref.fa", ">a\n" + random_letters(600'000) + "\n>b\nGG\n"));
  EXPECT_EQ(reader.next_contig(), "a");
  EXPECT_EQ(reader.next_contig(), "b");
  EXPECT_EQ(reader.next_letters(), "GG");
  EXPECT_EQ(reader.next_contig(), std::nullopt);
}

TEST_F(LongRecords, RefusesWhatIsNoReference) {
  EXPECT_THAT(refusal(">a\nAC\n>b\n\n>c\nAC\n"), HasSubstr("ref.fa, record 2 ('b'): the contig is empty"));
  EXPECT_THAT(refusal(""), HasSubstr("holds no sequences"));
  EXPECT_THAT(refusal(">p\nMKVLAAGIVGL\n"), HasSubstr("'L' is not a DNA letter; this looks like protein"));
  EXPECT_THAT(refusal(">a\nAC--GT\n"), HasSubstr("gaps"));
  EXPECT_THAT(refusal(">a\nACGT>b\nAC\n"), HasSubstr("joined"));
  EXPECT_THAT(refusal("@r\nAC\n+\nII\n"), HasSubstr("the reference and the reads may be swapped"));
  EXPECT_THAT(refusal("BAM\1"), HasSubstr("may be swapped"));
}

TEST_F(LongRecords, RefusesNamesThatSamForbids) {
  EXPECT_THAT(refusal(">\nAC\n"), HasSubstr("record 1: the contig has no name"));
  EXPECT_THAT(refusal(">*a\nAC\n"), HasSubstr("SAM forbids '*'"));
  EXPECT_THAT(refusal(">\u00e9\nAC\n"), HasSubstr("ASCII"));
  EXPECT_THAT(refusal(">" + std::string(kMaxContigNameLength + 1, 'a') + "\nAC\n"),
              HasSubstr("limit of 1024"));
  EXPECT_THAT(refusal(">a " + std::string(kMiB, 'a') + "\nAC\n"), HasSubstr("limit of 65536"));
}

TEST_F(LongRecords, QueriesMayBeFastqOrEmpty) {
  EXPECT_THAT(queries_in(">a/1\n>(b)\nac\n>c\n"), ElementsAre("a/1 ", "(b) AC", "c "));
  EXPECT_THAT(queries_in(""), ElementsAre());
  const std::string letters = random_letters(1'200'000);
  const std::string fastq = "@e\n\n+\n\n@long\n" + letters + "\n+\n" + std::string(letters.size(), '@');
  EXPECT_TRUE(queries_in(fastq + "\n@z\nA\n+\nI\n") == Lines({"e ", "long " + letters, "z A"}));
  EXPECT_THAT(refusal_of([&] { queries_in(fastq + "@\n"); }),
              HasSubstr("1200000 bases but 1200001 qualities"));
}

}  // namespace
}  // namespace shrew::test
