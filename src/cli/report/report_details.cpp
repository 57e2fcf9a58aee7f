#include "cli/report/report_details.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

namespace shrew {
namespace {

/// Null if there is no call.
nlohmann::ordered_json details_of(const MethylationCounts& counts) {
  if (counts.by_context == decltype(counts.by_context){}) return {};
  nlohmann::ordered_json details;
  for (size_t context = 0; context < counts.by_context.size(); ++context) {
    const auto [unmethylated, methylated] = counts.by_context[context];
    details[std::string(MethylationCounts::kContexts[context])] = {
        {"calls", unmethylated + methylated},
        {"methylated", methylated},
        {"share", share_of(methylated, unmethylated + methylated)}};
  }
  for (size_t mate = 0; mate < counts.by_cycle.size(); ++mate) {
    nlohmann::ordered_json& curve = details[fmt::format("CpG_by_cycle_{}", mate + 1)];
    for (const auto [unmethylated, methylated] : counts.by_cycle[mate]) {
      curve["calls"].push_back(unmethylated + methylated);
      curve["methylated"].push_back(methylated);
    }
  }
  return details;
}

}  // namespace

std::string count_and_share(uint64_t count, uint64_t total) {
  return fmt::format("{} ({:.2f}%)", count, 100 * share_of(count, total));
}

double share_of(uint64_t part, uint64_t whole) {
  return static_cast<double>(part) / static_cast<double>(std::max<uint64_t>(whole, 1));
}

nlohmann::ordered_json details_of(const OutputStats& stats) {
  nlohmann::ordered_json details = nlohmann::ordered_json::object();
  for (const auto& [library, counts] : stats.libraries) {
    const uint64_t reads = counts.unpaired_reads + 2 * counts.pairs;
    const uint64_t duplicates = counts.unpaired_duplicates + 2 * counts.duplicate_pairs;
    details["duplicates"][library] = {{"reads", reads},
                                      {"duplicate_reads", duplicates},
                                      {"share", share_of(duplicates, reads)},
                                      {"pairs", counts.pairs},
                                      {"duplicate_pairs", counts.duplicate_pairs},
                                      {"unpaired_reads", counts.unpaired_reads},
                                      {"unpaired_duplicates", counts.unpaired_duplicates}};
  }
  if (const std::optional<Depth>& depth = stats.depth) {
    details["depth"] = {{"genome_bases", depth->genome_bases},
                        {"mean", share_of(depth->sum, depth->genome_bases)}};
    for (size_t level = 0; level < Depth::kLevels.size(); ++level)
      details["depth"][fmt::format("share_{}x", Depth::kLevels[level])] =
          share_of(depth->bases_at_least[level], depth->genome_bases);
  }
  return details;
}

nlohmann::ordered_json details_of(const MapReport& report, const OutputStats& stats) {
  const ReadCounts& counts = report.counts;
  nlohmann::ordered_json details = {{"threads", report.threads},
                                    {"index_resident", report.resident},
                                    {"index_bytes_read", report.index_bytes_read},
                                    {"spilled_bytes", report.spilled_bytes},
                                    {"batches", report.batches},
                                    {"stragglers", counts.put_off},
                                    {"resumed_reads", report.resumed_reads},
                                    {"reads", counts.reads},
                                    {"mapped", counts.mapped},
                                    {"properly_paired", counts.proper},
                                    {"too_short", counts.too_short},
                                    {"too_long", counts.too_long},
                                    {"single_reads", counts.single},
                                    {"cut_short", counts.cut_short},
                                    {"handed_on", counts.handed_on},
                                    {"further_records", counts.further_records},
                                    {"aligned_bases", counts.aligned_bases},
                                    {"mismatches", counts.mismatches},
                                    {"mismatch_rate", share_of(counts.mismatches, counts.aligned_bases)}};
  details.update(details_of(stats));
  if (const auto methylation = details_of(counts.methylation); !methylation.is_null())
    details["methylation"] = methylation;
  for (size_t route = 0; route < kRouteNames.size(); ++route)
    details["mapped_by_stage"][std::string(kRouteNames[route])] = counts.mapped_by_route[route];
  for (size_t stage = 0; stage < kStageNames.size(); ++stage)
    details["stage_seconds"][std::string(kStageNames[stage])] = report.stage_seconds[stage];
  const SerialSeconds& serial = report.serial_seconds;
  details["serial_seconds"] = {{"inflate", serial.inflate},
                               {"parse", serial.parse},
                               {"insert_size", serial.insert_size},
                               {"write", serial.write}};
  details["reads_by_mapq"] = counts.by_mapq;
  if (const std::optional<InsertModel>& model = report.insert_model)
    details["insert_size"] = {{"orientation", name_of(model->orientation)},
                              {"mean", model->mean},
                              {"deviation", model->deviation},
                              {"shortest", model->shortest},
                              {"longest", model->longest},
                              {"bin_width", counts.insert_bin_width},
                              {"pairs_by_bin", counts.by_insert_size}};
  return details;
}

}  // namespace shrew
