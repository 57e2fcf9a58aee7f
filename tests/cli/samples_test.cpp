#include <nlohmann/json.hpp>

#include "fixture/program.hpp"

namespace shrew::test {
namespace {

using ::testing::HasSubstr;

class Samples : public ProgramTest {
 protected:
  void expect_bad_sheet(const std::string& text, std::string_view words) const {
    dir.write("bad.csv", text);
    expect_refusal("shrew map ref.fa --samples bad.csv -o out", words);
  }
};

TEST_F(Samples, EachRowGetsTheRecordsOfARunOfItsOwn) {
  // Rows with other insert sizes, with too few pairs for an estimate, without mates and without reads.
  Sequences far;
  Sequences far_mates;
  for (size_t number = 0; number < 1500; ++number) {
    const size_t start = pick(random, 0, 90'000);
    far.push_back({"f" + std::to_string(number),
                   mutated(random, genome.substr(start, 100), number % 40 == 0 ? 40 : 2)});
    far_mates.push_back(
        {far.back().name, reverse_complement(genome.substr(start + pick(random, 1900, 2100), 100))});
  }
  dir.write("far_1.fq", fastq_text(far));
  dir.write("far_2.fq", fastq_text(far_mates));
  far.push_back({"long", genome.substr(5000, 20'000)});
  dir.write("single.fq", fastq_text(far));
  dir.write("sheet.tsv",
            "sample\treads\tmates\na\t1.fq\t2.fq\nb\tfew_1.fq\tfew_2.fq\na\tfar_1.fq\tfar_2.fq\nc\tnone."
            "fq\nb\tsingle.fq\n");
  const std::string expected = output_of(R"(
      for i in 1 2; do head -n 20 far_$i.fq > few_$i.fq; done; touch none.fq
      alone() { shrew map ref.fa -R "@RG\tID:$1" --unmapped $1 --unmapped-if either "${@:2}" | grep -v ^@; }
      { alone a.1 1.fq 2.fq; alone a.2 far_1.fq far_2.fq; } | cksum
      { alone b.1 few_1.fq few_2.fq; alone b.2 single.fq; } | cksum
      zcat a.[12]_1.fq.gz b.2.fq.gz | cksum)");
  for (const std::string options : {"", "--memory 64M --drop-cache --resume"})
    EXPECT_EQ(
        output_of(
            "rm -rf out; shrew map ref.fa --samples sheet.tsv -o out --unmapped rest --unmapped-if either " +
            options + R"(
        for sample in a b; do samtools view out/$sample.bam | cksum; done
        zcat rest.a_1.fq.gz rest.b.fq.gz | cksum)"),
        expected)
        << options;
  EXPECT_EQ(
      output_of("rm -r out; shrew map ref.fa --samples sheet.tsv -o out --format cram\n"
                "LC_ALL=C ls out; samtools view -c out/c.cram; samtools view -H out/b.cram | grep ^@RG"),
      "a.cram\na_mqc.json\nb.cram\nb_mqc.json\nc.cram\nc_mqc.json\nmultiqc_plots\n0\n"
      "@RG\tID:b.1\tSM:b\tLB:b\tPL:ILLUMINA\n@RG\tID:b.2\tSM:b\tLB:b\tPL:ILLUMINA\n");
  EXPECT_EQ(nlohmann::json::parse(read_file(dir / "out/a_mqc.json")).at("reads"), 5000);
  EXPECT_EQ(nlohmann::json::parse(read_file(dir / "out/b_mqc.json")).at("reads"), 1511);
}

TEST_F(Samples, ManyNeedFewOpenFilesAndKeepTheirDuplicatesApart) {
  EXPECT_EQ(output_of(R"(
      echo sample,reads > sheet.csv
      for i in $(seq 100); do 
        { head -n 4 1.fq; head -n 4 1.fq; } > $i.twice
        echo s$i,$i.twice >> sheet.csv
      done
      shrew index ref.fa
      (ulimit -n 32; shrew map ref.fa --samples sheet.csv -o out --sort --markdup 2> log)
      grep -c '1 (50.00%) reads of s[0-9]* are duplicates' log
      ls out/*.bam.bai | wc -l
      for i in 1 100; do samtools view -c -f 1024 out/s$i.bam; done)"),
            "100\n100\n1\n1\n");
}

TEST_F(Samples, AnInterruptedRunGoesOn) {
  dir.write("sheet.csv", "sample,reads\na,1.fq\nb,2.fq\n");
  const std::string map = "shrew map ref.fa --samples sheet.csv --sort --markdup --resume -o ";
  const std::string expected = output_of(map + "whole; samtools view whole/b.bam | cksum");
  // The second sample's report cannot be written, so the run stops with its checkpoint in place.
  EXPECT_EQ(run("mkdir -p out/b_mqc.json; " + map + "out").status, 1);
  const Outcome outcome = run("rmdir out/b_mqc.json; " + map + "out; samtools view out/b.bam | cksum");
  EXPECT_THAT(outcome.err, HasSubstr("resuming after 2000"));
  EXPECT_EQ(outcome.out, expected);
  for (const char* key : {"reads", "duplicates", "depth"})
    EXPECT_EQ(nlohmann::json::parse(read_file(dir / "out/b_mqc.json")).at(key),
              nlohmann::json::parse(read_file(dir / "whole/b_mqc.json")).at(key));
}

TEST_F(Samples, ASheetMayBeSavedInManyWays) {
  const std::string expected =
      "id\tsample\tlibrary\tplatform\treads\tmates\ns.1\ts\tlib, 1\tILLUMINA\t./1.fq\t./2.fq\n";
  for (const char* text :
       {"sample\treads\tmates\tlibrary\ns\t1.fq\t2.fq\tlib, 1",
        "\xef\xbb\xbfSample;FASTQ_1;Fastq 2;Library;Platform\r\n;;;;\r\n s ; 1.fq "
        ";2.fq;lib, 1; illumina \r\n",
        "Plate 7,,\n\n\"notes\",\"library\",sample,mates,reads,\n\"two\n\"\"lines\"\"\", "
        "\"lib, 1\" ,s,2.fq,1.fq,\n#x,y\n",
        "patient\tsample\tlane\treads\tmates\tlibrary\rP1\ts\t1\t1.fq\t2.fq\t\"lib, 1\"\r"}) {
    dir.write("sheet", text);
    EXPECT_EQ(output_of("shrew samples sheet"), expected) << text;
    EXPECT_EQ(output_of("iconv -f utf-8 -t utf-16 sheet | shrew samples -"), expected) << text;
  }
}

TEST_F(Samples, WhatIsWrongOrAmbiguousIsRefusedWithItsLine) {
  expect_bad_sheet("name,reads\na,1.fq\n", "has no header");
  expect_bad_sheet("sample,reads\n", "lists no sample");
  expect_bad_sheet("title\nsample,reads,fastq_1\n",
                   "line 2: the columns 'reads' and 'fastq_1' mean the same");
  expect_bad_sheet("sample,reads,r2\na,1.fq,2.fq\n", "line 2: the column 'r2' holds reads");
  expect_bad_sheet("sample,reads,library\na,1.fq,2.fq.zst\n", "line 2: the column 'library' holds reads");
  expect_bad_sheet("sample,reads,note\na,1.fq,\"5 ng\nb,2.fq,3\" tube\n", "line 2: a quote");
  expect_bad_sheet("sample,reads\na,1.fq,x\n", "line 2: 'x' stands beyond");
  expect_bad_sheet("sample,reads\na,\"1.fq\nb,2.fq\n", "line 2: a quote");
  expect_bad_sheet("sample,reads\na,1.fq\n\n,2.fq\n", "line 4: a row needs a sample");
  expect_bad_sheet("sample,reads\na,1.fq\nA,2.fq\n", "line 3: the samples 'a' and 'A'");
  expect_bad_sheet("sample,reads\na,1.fq\na,./1.fq\n", "listed twice, first on line 2");
  expect_bad_sheet("sample,reads,lane\na,1.fq,L1\na,2.fq,L1\n", "line 3: line 2 has the same");
  expect_bad_sheet("patient,sample,reads\nP1,normal,1.fq\nP2,normal,2.fq\n",
                   "line 3: the patients 'P1' and 'P2'");
  expect_bad_sheet("sample,reads\na,1.fq\nb,3.fq\n", "line 3: cannot open");
  dir.write("3.fq", "not reads\n");
  expect_bad_sheet("sample,reads\na,1.fq\nb,3.fq\n", "line 3: ./3.fq");
  for (const std::string name : {"../a", "a/b", "-a", "a b", "$(a)", "a;b", ".."})
    expect_bad_sheet("sample,reads\n" + name + ",1.fq\n", "cannot be the name");
  EXPECT_FALSE(std::filesystem::exists(dir / "out/a.bam"));
  expect_refusal("shrew map ref.fa", "READS is required", 2);
  expect_refusal("shrew map ref.fa --samples bad.csv", "needs -o", 2);
}

TEST_F(Samples, RowsThatMayBeMistakesGetAWarning) {
  const auto said_of = [&](const std::string& sheet) {
    dir.write("odd.csv", sheet);
    return output_of("shrew samples odd.csv 2>&1");
  };
  EXPECT_THAT(said_of("well,sample,reads\n#1,a,1.fq\n2,b,2.fq\n"),
              testing::HasSubstr("line 2: the row starts with #"));
  EXPECT_THAT(said_of("sample,reads\na,1.fq\na,2.fq\n"), testing::HasSubstr("if they are mates"));
  EXPECT_THAT(said_of("sample,reads\na,1.fq\nb,1.fq\n"), testing::HasSubstr("line 3: another sample has"));
  EXPECT_EQ(said_of("# sample,reads\nsample,reads\nMüller,1.fq\n"),
            "id\tsample\tlibrary\tplatform\treads\tmates\nMüller.1\tMüller\tMüller\tILLUMINA\t./1.fq\t\n");
}

}  // namespace
}  // namespace shrew::test
