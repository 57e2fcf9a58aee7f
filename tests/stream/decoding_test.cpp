#include <sys/stat.h>

#include <future>

#include "fixture/io.hpp"
#include "stream/bgzf_writer.hpp"
#include "stream/byte_reader.hpp"
#include "stream/malformed.hpp"

namespace shrew::test {
namespace {

using testing::AllOf, testing::ElementsAre, testing::HasSubstr;

/// Reads of many lengths that fill the buffers several times, so that their edges fall everywhere.
class Decoding : public IoTest {
 protected:
  Decoding() {
    const std::string letters = random_letters(5000);
    for (size_t i = 0; i < 4000; ++i) {
      const std::string read = letters.substr(i, 1 + i % 181);
      const std::string qualities(read.size(), "@+I5"[i % 4]);
      fastq_ += fmt::format("@r{}\n{}\n+\n{}\n", i, read, qualities);
      expected_.push_back(fmt::format("r{} {} {}", i, read, qualities));
    }
  }

  std::string fastq_;
  Lines expected_;
};

TEST_F(Decoding, EveryCompressionGivesTheSameReads) {
  EXPECT_EQ(reads_in(fastq_), expected_);
  EXPECT_EQ(reads_in(gzip(fastq_)), expected_);
  EXPECT_EQ(reads_in(gzip(fastq_) + std::string(5000, '\0')), expected_);
  EXPECT_EQ(reads_in(gzip(fastq_.substr(0, 1001)) + gzip("") + gzip(fastq_.substr(1001))), expected_);
}

TEST_F(Decoding, OnlyWholeFastqMayLackTheLastBlockOfBgzf) {
  dir_.write("in.fq", fastq_);
  const std::string bgzf =
      shell("samtools import -0 in.fq -u | samtools fastq -0 out.fq.gz - 2>/dev/null && cat out.fq.gz");
  constexpr size_t kEndBlockBytes = 28;
  EXPECT_EQ(reads_in(bgzf), expected_);
  EXPECT_EQ(reads_in(bgzf + bgzf).size(), 2 * expected_.size());
  EXPECT_THAT(warnings_, testing::IsEmpty());

  const auto unfinished = [](std::string_view text) {
    std::string blocks;
    BgzfWriter writer([&](std::string_view block) { blocks += block; }, 1, BgzfWriter::Helpers::kCallers);
    writer.write(text);
    writer.flush();
    return blocks;
  };
  EXPECT_EQ(reads_in(bgzf.substr(0, bgzf.size() - kEndBlockBytes)), expected_);
  EXPECT_THAT(warnings_, ElementsAre(HasSubstr("lacks BGZF's end-of-file block")));
  const std::string two = "@a\nAC\n+\nII\n@b\nACG\n+\nIII";
  EXPECT_THAT(reads_in(unfinished(two)), ElementsAre("a AC II", "b ACG III"));
  for (size_t size = two.find("@b") + 1; size < two.size(); ++size)
    EXPECT_THAT(refusal_of_reads(unfinished(two.substr(0, size))), HasSubstr("record 2")) << size;

  ReadSource source({.reads = dir_.write("ahead", unfinished(fastq_))}, *this);
  source.inflate_ahead(2);
  size_t count = 0;
  for (ReadRecord read, mate; source.next(read, mate) > 0;) ++count;
  EXPECT_EQ(count, expected_.size());

  const std::string bam = shell("samtools import -0 in.fq -O bam");
  for (const std::string& strict : {unfinished(">a\nACGT\n"), bam.substr(0, bam.size() - kEndBlockBytes)})
    EXPECT_THAT(refusal_of_reads(strict), HasSubstr("end-of-file block is missing"));
}

TEST_F(Decoding, BgzfIsInflatedOnManyThreads) {
  dir_.write("in.fq", fastq_);
  const std::string bgzf =
      shell("samtools import -0 in.fq -u | samtools fastq -0 out.fq.gz - 2>/dev/null && cat out.fq.gz");
  const auto inflate = [&](const std::string& compressed) {
    ByteReader reader(dir_.write("in.gz", compressed));
    reader.inflate_ahead(3);
    std::string text;
    std::array<char, 50'000> buffer{};
    try {
      for (size_t count = 0; (count = reader.read(buffer)) > 0;) text.append(buffer.data(), count);
    } catch (const Malformed& fault) {
      text += fault.what();
    }
    return text;
  };
  EXPECT_TRUE(inflate(bgzf + bgzf + gzip("plain") + bgzf) == fastq_ + fastq_ + "plain" + fastq_);
  EXPECT_TRUE(inflate(bgzf.substr(0, bgzf.size() - 28)) ==
              fastq_ + "the file is truncated: BGZF's end-of-file block is missing");
  EXPECT_THAT(inflate(bgzf + bgzf.substr(0, bgzf.size() / 2)), testing::EndsWith("is truncated"));

  std::string damaged = bgzf + bgzf;
  damaged[bgzf.size() * 3 / 2] ^= 0x10;
  const std::string text = inflate(damaged);
  const size_t fault = text.find("the gzip data is corrupt");
  ASSERT_NE(fault, text.npos);
  EXPECT_GT(fault, fastq_.size());
  EXPECT_TRUE((fastq_ + fastq_).starts_with(text.substr(0, fault)));
}

TEST_F(Decoding, EveryTextFormGivesTheSameReads) {
  const std::string windows = replaced(fastq_, "\n", "\r\n");
  EXPECT_EQ(reads_in(windows), expected_);
  EXPECT_EQ(reads_in(replaced(fastq_, "\n", "\r")), expected_);
  EXPECT_EQ(reads_in(replaced(fastq_, "\n", " \t\n")), expected_);
  EXPECT_EQ(reads_in('\n' + replaced(fastq_, "\n", "\n\n")), expected_);
  EXPECT_EQ(reads_in(fastq_.substr(0, fastq_.size() - 1)), expected_);
  EXPECT_EQ(reads_in("\xef\xbb\xbf" + fastq_), expected_);
  EXPECT_EQ(reads_in("\xff\xfe" + utf16(windows, false)), expected_);
  EXPECT_EQ(reads_in(gzip("\xfe\xff" + utf16(fastq_, true))), expected_);
  EXPECT_EQ(reads_in(utf16(fastq_, false)), expected_);
}

TEST_F(Decoding, Utf16KeepsCharactersBeyondAscii) {
  const std::u16string_view text = u"\ufeff>\u00e9\U0001F9EC\nAC\n";
  EXPECT_THAT(reads_in({reinterpret_cast<const char*>(text.data()), 2 * text.size()}),
              ElementsAre("\u00e9\U0001F9EC AC "));
}

TEST_F(Decoding, ReadsAPipe) {
  ASSERT_EQ(::mkfifo((dir_ / "pipe").c_str(), 0600), 0);
  const auto writer =
      std::async(std::launch::async, [this, compressed = gzip(fastq_)] { dir_.write("pipe", compressed); });
  EXPECT_EQ(read_all({.reads = dir_ / "pipe"}), expected_);
}

TEST_F(Decoding, ReadsStandardInput) {
  const auto path = dir_.write("s\u00e9q 1.fq", fastq_);
  EXPECT_EXIT(
      std::_Exit(std::freopen(path.c_str(), "r", stdin) && read_all({.reads = "-"}) == expected_ ? 0 : 1),
      testing::ExitedWithCode(0), "");
}

TEST_F(Decoding, RefusesGzipThatIsCutAnywhere) {
  const std::string small = gzip("@a\nACGT\n+\nIIII\n");
  for (size_t size = 2; size < small.size(); ++size)
    EXPECT_THAT(refusal_of_reads(small.substr(0, size)), HasSubstr("gzip data is truncated")) << size;
  const std::string large = gzip(fastq_);
  EXPECT_THAT(refusal_of_reads(large.substr(0, large.size() / 2)),
              AllOf(HasSubstr("reads, record "), HasSubstr("truncated")));
  EXPECT_THAT(refusal_of_reads(small + "\x1f"), HasSubstr("truncated"));
}

TEST_F(Decoding, BlamesCorruptGzipAndNotTheRecordsItGarbles) {
  const std::string compressed = gzip(fastq_);
  for (const size_t at : {size_t{40}, compressed.size() / 3, compressed.size() / 2, compressed.size() - 6}) {
    std::string damaged = compressed;
    damaged[at] ^= 0x10;
    EXPECT_THAT(refusal_of_reads(damaged), HasSubstr("gzip data is corrupt")) << at;
  }
  EXPECT_THAT(refusal_of_reads(compressed + fastq_), HasSubstr("followed by something else"));
}

TEST_F(Decoding, SaysHowToPipeOtherFormatsIn) {
  dir_.write("in.fq", fastq_);
  EXPECT_THAT(refusal_of_reads(shell("tar -cf - in.fq")), HasSubstr("<(tar -xOf FILE)"));
  EXPECT_THAT(refusal_of_reads(shell("tar --format=ustar -czf - in.fq")), HasSubstr("tar archive"));
  EXPECT_THAT(refusal_of_reads(gzip(gzip(fastq_))), HasSubstr("compressed twice"));
  EXPECT_THAT(refusal_of_reads("BZh91AY&SY"), HasSubstr("<(bzip2 -dc FILE)"));
  EXPECT_THAT(refusal_of_reads("\xfd\x37zXZ"), HasSubstr("<(xz -dc FILE)"));
  EXPECT_THAT(refusal_of_reads("\x28\xb5\x2f\xfd"), HasSubstr("<(zstd -dc FILE)"));
  EXPECT_THAT(refusal_of_reads("@HD\tVN:1.6\n"), HasSubstr("<(samtools fastq FILE)"));
  EXPECT_THAT(refusal_of_reads("<html>\x1b"),
              HasSubstr("neither FASTA nor FASTQ: it starts with '<html>\\x1b'"));
}

TEST_F(Decoding, NamesWhatCannotBeOpened) {
  EXPECT_THAT(refusal_of([&] { read_all({.reads = dir_ / "absent"}); }), HasSubstr("absent: No such file"));
  EXPECT_THAT(refusal_of([&] { read_all({.reads = dir_.path()}); }), HasSubstr("Is a directory"));
}

}  // namespace
}  // namespace shrew::test
