// Fuzzes queries on a run-length index. An input is the .fmd, and then, after the magic number of an .ssa,
// that file. Its first byte chooses between loading the index and fetching its pages.

#include "core/error.hpp"
#include "query/print_alignments.hpp"
#include "query/print_matches.hpp"
#include "runs/sequence_list.hpp"
#include "support/temp_dir.hpp"

namespace shrew {
namespace {

/// The seed is the index of one sequence, which starts like this.
constexpr std::string_view kUnit = "GATTACAGGCCTTAGCATCGATTACATTTNACGGCTAGCTAAGCTTCCGATAGGCATCGAC";
constexpr uint64_t kSeedBases = 300;

void query(bool resident, std::string_view bytes) {
  static const test::TempDir dir;
  static const std::filesystem::path queries = [] {
    SequenceListWriter list(dir / "x.fmd.len.gz");
    list.add("seed", kSeedBases);
    list.finish();
    return dir.write("queries.fa", fmt::format(">query\n{}\n", kUnit));
  }();
  const size_t samples = std::min(bytes.find("SSA\1"), bytes.size());
  dir.write("x.fmd", bytes.substr(0, samples));
  dir.write("x.fmd.ssa", bytes.substr(samples));

  Observer observer;
  Resources resources;
  resources.threads = 1;
  resources.memory = 256 * kMiB;
  const QuerySession::Context context{
      {dir / "x.fmd", queries, "/dev/null"}, resources, observer, [&](const auto&... arguments) {
        MemoryPlan plan = plan_for_footprint(arguments...);
        plan.resident_bytes.fill(resident ? kGiB : 0);
        return plan;
      }};
  print_matches(context, {.least_length = 4}, {});
  print_matches(context, {.least_length = 8, .most_sites = 4}, {});
  print_alignments(context, {}, {});
}

}  // namespace
}  // namespace shrew

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  try {
    if (size > 0) shrew::query(data[0] % 2 == 0, {reinterpret_cast<const char*>(data) + 1, size - 1});
  } catch (const shrew::Error&) {  // A refusal is the right answer.
  }
  return 0;
}
