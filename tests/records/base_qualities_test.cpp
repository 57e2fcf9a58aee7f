// A doubtful base is weak evidence of where a read belongs.

#include "fixture/program.hpp"

namespace shrew::test {
namespace {

class BaseQualities : public ProgramTest {
 protected:
  BaseQualities() {
    dir.write("two.fa", fasta_text({{"source", source}, {"paralogue", paralogue}}));
    output_of("shrew index two.fa");
  }

  /// The same record is expected from either strand.
  [[nodiscard]] SamRecord record_of(const std::string& letters, std::string qualities) const {
    std::string text =
        "@r\n" + letters + "\n+\n" + qualities + "\n@r\n" + reverse_complement(letters) + "\n+\n";
    std::ranges::reverse(qualities);
    dir.write("r.fq", text + qualities + "\n");
    const std::vector<SamRecord> records = records_of("shrew mem two.fa r.fq");
    EXPECT_EQ(records.at(0).mapq, records.at(1).mapq);
    return records.at(0);
  }
  [[nodiscard]] static std::string sound_but_for(size_t length, std::initializer_list<size_t> offsets,
                                                 char quality = '#') {
    std::string qualities(length, 'I');
    for (const size_t offset : offsets) qualities[offset] = quality;
    return qualities;
  }

  const std::string source = random_letters(random, 1000);
  const std::string paralogue =
      with_mismatch(with_mismatch(with_mismatch(with_mismatch(source, 100), 530), 570), 600);
};

TEST_F(BaseQualities, OneDoubtfulBaseDoesNotSettleAParalogue) {
  const std::string read = paralogue.substr(30, 150);
  const std::string with_gap = paralogue.substr(30, 40) + paralogue.substr(73, 110);
  for (const auto& [letters, offset] : {std::pair<std::string, size_t>(read, 70), {with_gap, 67}}) {
    const int sound = record_of(letters, sound_but_for(150, {})).mapq;
    EXPECT_GE(sound, 15);
    EXPECT_GE(record_of(letters, sound_but_for(150, {10, 140})).mapq, sound);
    EXPECT_LE(record_of(letters, sound_but_for(150, {offset})).mapq, 5);
    EXPECT_THAT(record_of(letters, sound_but_for(150, {offset}, '+')).mapq,
                ::testing::AllOf(::testing::Gt(5), ::testing::Lt(sound)));
  }
}

TEST_F(BaseQualities, OneSoundBaseOutweighsTwoDoubtfulOnesAndTheScoresStay) {
  const SamRecord record =
      record_of(paralogue.substr(500, 90) + source.substr(590, 60), sound_but_for(150, {30, 70}));
  EXPECT_EQ(record.contig, "source");
  EXPECT_EQ(record.number("AS"), 140);
  EXPECT_EQ(record.number("XS"), 145);
}

TEST_F(BaseQualities, QualitiesThatAreAllAlikeSayNothing) {
  const std::string read = paralogue.substr(30, 150);
  EXPECT_EQ(record_of(read, std::string(150, '!')).mapq, record_of(read, std::string(150, 'I')).mapq);
}

}  // namespace
}  // namespace shrew::test
