#include <nlohmann/json.hpp>

#include "fixture/program.hpp"

namespace shrew::test {
namespace {

class Reports : public ProgramTest {};

TEST_F(Reports, ThoseOfShardsAddUpToThatOfOneRun) {
  const auto whole =
      nlohmann::json::parse(output_of("shrew map ref.fa 1.fq 2.fq -o out.sam --report /dev/stdout"));
  const auto sum = nlohmann::json::parse(output_of(
      "for i in 1 2 3; do shrew map ref.fa 1.fq 2.fq --shard $i/3 -o out.sam --report $i.json; done\n"
      "shrew report [123].json"));
  for (const char* key : {"reads", "mapped", "properly_paired", "mapped_by_stage", "reads_by_mapq"})
    EXPECT_EQ(sum.at(key), whole.at(key)) << key;
  EXPECT_EQ(sum["insert_size"].at("pairs_by_bin"), whole["insert_size"].at("pairs_by_bin"));
  EXPECT_NEAR(sum["insert_size"]["deviation"].get<double>(), whole["insert_size"]["deviation"].get<double>(),
              1e-6);
  for (const std::string change :
       {"s/mapped/other/", "s/bin_width/other/", "s/: 1,/: -1,/", "s/\\[/[[[[[/; s/]/]]]]]/"})
    expect_refusal("sed '" + change + "' 1.json > other.json; shrew report 1.json other.json",
                   "other.json is not a report");
}

TEST_F(Reports, ANameForMultiqcGivesAFileForEachSection) {
  EXPECT_EQ(output_of("shrew map ref.fa 1.fq 2.fq -o out.sam --report s_mqc.json; LC_ALL=C ls *.json"),
            "s.insert_size_mqc.json\ns.mapq_mqc.json\ns.stages_mqc.json\ns_mqc.json\n");
  const auto table = nlohmann::json::parse(read_file(dir / "s_mqc.json"));
  EXPECT_EQ(table.at("reads"), 2000);
  EXPECT_EQ(table["data"]["s"].at("Reads"), 2000);
  int reads = 0;
  const auto stages = nlohmann::json::parse(read_file(dir / "s.stages_mqc.json"));
  for (const nlohmann::json& count : stages["data"]["s"]) reads += count.get<int>();
  EXPECT_EQ(reads, 2000);
  for (const std::string plot : {"mapq", "insert_size"}) {
    // This parser sorts keys as text, as MultiQC does.
    const auto section = nlohmann::json::parse(read_file(dir / ("s." + plot + "_mqc.json")));
    std::vector<int> places;
    for (const auto& point : section["data"]["s"].items()) places.push_back(std::stoi(point.key()));
    EXPECT_GT(places.size(), 20U);
    EXPECT_TRUE(std::ranges::is_sorted(places)) << plot;
  }
}

}  // namespace
}  // namespace shrew::test
