#include "fixture/io.hpp"

namespace shrew::test {
namespace {

using testing::AllOf, testing::ElementsAre, testing::HasSubstr, testing::IsEmpty;

std::string named(const Lines& names) {
  std::string fastq;
  for (const std::string& name : names) fastq += "@" + name + "\nAC\n+\nII\n";
  return fastq;
}

class TextReads : public IoTest {
 protected:
  Lines pairs_in(const Lines& names, const Lines& mate_names) {
    return reads_in(named(names), {.mates = dir_.write("mates", named(mate_names))});
  }
  /// The tags that -C makes of a comment.
  std::string tags_of(const std::string& comment) {
    return reads_in(named({"r " + comment}), {.comments_as_tags = true})
        .at(0)
        .substr(std::size("r AC II") - 1);
  }
};

TEST_F(TextReads, TakesWrappedFastqAndFasta) {
  EXPECT_THAT(reads_in("@a x\nac\ngu\n.R\n+a x\n@I\n+I\n@@\n@b\tx\nA\n+b\n@\n"),
              ElementsAre("a ACGTNR @I+I@@", "b A @"));
  EXPECT_THAT(reads_in(">a x\nAC\nGT\n>b\n>c\nn\n"), ElementsAre("a ACGT ", "b  ", "c N "));
}

TEST_F(TextReads, KeepsEmptyReadsAndTheirMates) {
  EXPECT_THAT(reads_in("@a/1\n\n+\n\n@a/2\nA\n+\nI\n@b\n\n+\n\n@b\n+", {.interleaved = true}),
              ElementsAre("a  ", "a A I", "b  ", "b  "));
}

TEST_F(TextReads, WarnsOnceOfNamesThatSamForbids) {
  for (const std::string name : {"a@b", "caf\xc3\xa9_with_a_long_name"}) {
    warnings_.clear();
    EXPECT_THAT(reads_in(named({"fine", name, name})),
                ElementsAre("fine AC II", name + " AC II", name + " AC II"));
    EXPECT_THAT(warnings_, ElementsAre(HasSubstr("record 2: SAM forbids")));
  }
}

TEST_F(TextReads, RefusesAnOverlongQualityLineBeforeItsEnd) {
  // The damage at its end would be the cause if the line were read so far.
  const std::string packed = gzip("@a\nAC\n+\n" + std::string(8 * kMiB, 'I'));
  EXPECT_THAT(refusal_of_reads(packed.substr(0, packed.size() - 20)),
              HasSubstr("2 bases but more qualities"));
}

TEST_F(TextReads, WarnsOfAnEmptyFile) {
  EXPECT_THAT(reads_in(""), IsEmpty());
  EXPECT_THAT(reads_in(gzip("\n")), IsEmpty());
  EXPECT_THAT(warnings_, ElementsAre(HasSubstr("holds no reads"), HasSubstr("holds no reads")));
}

TEST_F(TextReads, DropsMateSuffixes) {
  EXPECT_THAT(reads_in(named({"a/1", "b/2", "c/3", "SRR1.1", ""})),
              ElementsAre("a AC II", "b AC II", "c/3 AC II", "SRR1.1 AC II", "* AC II"));
  for (const auto& [first, second, shared] : {std::array{"a/1", "a/2", "a"},
                                              {"a/1", "a/3", "a"},
                                              {"SRR1.1", "SRR1.1", "SRR1.1"},
                                              {"SRR1.2.1", "SRR1.2.2", "SRR1.2"},
                                              {"SRR1.1/1", "SRR1.1/2", "SRR1.1"},
                                              {"a 1:N:0", "a 2:N:0", "a"}}) {
    const Lines expected(2, std::string(shared) + " AC II");
    EXPECT_EQ(pairs_in({first}, {second}), expected);
    EXPECT_EQ(reads_in(named({first, second}), {.interleaved = true}), expected);
  }
}

TEST_F(TextReads, AnInterleavedReadOutlastsTheParsingOfItsMate) {
  std::string fastq;
  Lines expected;
  for (int i = 0; i < 200; ++i) {
    const std::string letters = random_letters(3000 + i);
    fastq += fmt::format("@{}\n{}\n+\n{}\n", i / 2, letters, letters);
    expected.push_back(fmt::format("{} {} {}", i / 2, letters, letters));
  }
  EXPECT_TRUE(reads_in(fastq, {.interleaved = true}) == expected);
}

TEST_F(TextReads, InterleavedReadsWithoutAMateAreSingle) {
  ReadSource source(
      {.reads = dir_.write("reads", named({"a/1", "b/1", "b/2", "b", "SRR7.1", "SRR7.2", "SRR7.2", "c"})),
       .interleaved = true},
      *this);
  Lines found;
  uint32_t count = 0;
  for (ReadRecord read, mate; (count = source.next(read, mate)) > 0;)
    found.push_back(fmt::format("{} {}", count, read.name));
  EXPECT_THAT(found, ElementsAre("1 a", "2 b", "1 b", "1 SRR7.1", "2 SRR7.2", "1 c"));
}

TEST_F(TextReads, RefusesMatesThatDoNotMatch) {
  EXPECT_THAT(refusal_of([&] {
                pairs_in({"a", "b"}, {"a"});
              }),
              AllOf(HasSubstr("reads, record 2 ('b'): it has no mate"), HasSubstr("mates ends after 1")));
  EXPECT_THAT(refusal_of([&] { pairs_in({}, {"a"}); }), HasSubstr("mates, record 1 ('a'): it has no mate"));
  EXPECT_THAT(refusal_of([&] {
                pairs_in({"a", "S.2"}, {"a", "S.3"});
              }),
              AllOf(HasSubstr("record 2 ('S.3')"), HasSubstr("different name, 'S.2'")));
  EXPECT_THAT(refusal_of_reads(named({"a"}), {.mates = dir_ / "." / "reads"}),
              HasSubstr("both as the reads and as their mates"));
}

TEST_F(TextReads, RefusesMalformedRecords) {
  const auto refusal = [this](const std::string& record) { return refusal_of_reads(named({"a"}) + record); };
  EXPECT_THAT(refusal("@b\nACGT\n+\nII\n@c\nA\n+\nI\n"),
              HasSubstr("reads, record 2 ('b'): it has 4 bases but 2 qualities"));
  EXPECT_THAT(refusal("@b\nAC\n+\nIII\n"), HasSubstr("2 bases but 3 qualities"));
  EXPECT_THAT(refusal("@b\nAC\n+\n"), HasSubstr("2 bases but 0 qualities"));
  EXPECT_THAT(refusal("@b\nAC"), HasSubstr("truncated"));
  EXPECT_THAT(refusal("@b\nAC\n@c\nAC\n+\nII\n"), HasSubstr("'+' line"));
  EXPECT_THAT(refusal("@b\nACG\n+\nI\x7fI\n"), HasSubstr("outside '!' to '~'"));
  EXPECT_THAT(refusal("@b\nT012\n+\nIIII\n"), HasSubstr("'0' is not a DNA letter"));
  EXPECT_THAT(refusal("ACGT\n"), HasSubstr("record 2: expected a title line"));
  EXPECT_THAT(refusal(named({"@b"})), HasSubstr("SAM forbids"));
}

TEST_F(TextReads, EnforcesItsLimitsExactly) {
  const auto of_length = [](size_t length) {
    return named({"a"}) + fmt::format("@r\n{0}\n+\n{0}\n", random_letters(length));
  };
  EXPECT_EQ(reads_in(of_length(kMaxReadLength)).size(), 2U);
  EXPECT_THAT(refusal_of_reads(of_length(kMaxReadLength + 1)), HasSubstr("limit of 250000 bases"));
  EXPECT_THAT(refusal_of_reads(">chr1\n" + random_letters(500'000)), HasSubstr("may be swapped"));
  EXPECT_EQ(reads_in(named({std::string(254, 'n') + "/1"})).size(), 1U);
  EXPECT_THAT(refusal_of_reads(named({std::string(255, 'n')})), HasSubstr("limit of 254"));
  EXPECT_THAT(refusal_of_reads(named({"a", "b " + std::string(kMaxTitleBytes, 'c')})),
              HasSubstr("limit of 65536"));
}

TEST_F(TextReads, NoticesAndConvertsPhred64) {
  const std::string old = "@a\nACGT\n+\nh@;B\n";
  EXPECT_THAT(reads_in(old, {.phred64 = true}), ElementsAre("a ACGT I!!#"));
  for (const char* qualities : {"II", "#h", "~~"}) reads_in(fmt::format("@a\nAC\n+\n{}\n", qualities));
  EXPECT_THAT(warnings_, IsEmpty());
  EXPECT_THAT(reads_in(old), ElementsAre("a ACGT h@;B"));
  EXPECT_THAT(warnings_, ElementsAre(HasSubstr("--phred64")));
  EXPECT_THAT(refusal_of_reads("@a\nAC\n+\n#I\n", {.phred64 = true}), HasSubstr("too low to be Phred+64"));
}

TEST_F(TextReads, CommentsBecomeTagsOrCo) {
  const std::string valid =
      "BC:Z:AC GT\txa:A:q\txi:i:-40000\txu:i:4294967295\txf:f:1.5\txh:H:1AFF\txb:B:s,-1,2\txe:B:f\t"
      "xg:f:0.12345679\txk:B:f,1.2345678,-1e-20\txc:B:c\txz:Z:";
  EXPECT_EQ(tags_of(valid), "\t" + valid);
  EXPECT_EQ(tags_of(""), "");
  EXPECT_EQ(tags_of("NM:i:3\tBC:Z:A"), "\tBC:Z:A");
  EXPECT_EQ(tags_of("caf\u00e9"), "\tCO:Z:caf??");
  for (const char* comment : {"1:N:0:ACGT", "BC:Z:A\tlength=2", "BC:Z:A\tBC:Z:C", "xi:i:4294967296",
                              "xa:A:ab", "xh:H:1", "xb:B:C,256", "xb:B:C,", "xf:f:x"})
    EXPECT_EQ(tags_of(comment), "\tCO:Z:" + replaced(comment, "\t", " "));
}

TEST_F(TextReads, EveryKeyIsToldFromAllOthers) {
  const std::string_view characters = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789";
  std::string tags;
  for (const char first : characters.substr(0, 52))
    for (const char second : characters) tags += fmt::format("{}{}:i:1\t", first, second);
  EXPECT_THAT(tags_of(tags), testing::EndsWith("\tz8:i:1\tz9:i:1"));
  EXPECT_THAT(tags_of(tags + "q0:i:1"), testing::StartsWith("\tCO:Z:"));
}

TEST_F(TextReads, KeepsTitlesAndReportsProgress) {
  ReadSource source({.reads = dir_.write("reads", named({"a/1 x\ty"})), .keep_titles = true}, *this);
  ReadRecord read;
  ASSERT_TRUE(source.next(read, read));
  EXPECT_EQ(read.title, "a/1 x\ty");
  EXPECT_FALSE(source.next(read, read));
  EXPECT_EQ(source.fraction_read(), 1);
}

}  // namespace
}  // namespace shrew::test
