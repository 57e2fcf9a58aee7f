#include "cli/report/report_file.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

namespace shrew {
namespace {

using Json = nlohmann::ordered_json;

constexpr std::string_view kMultiqcEnding = "_mqc.json";
/// The reader of the page has to ask for these.
constexpr std::array<std::string_view, 3> kCostColumns = {"CPU, s", "Peak memory, MiB", "Index read, GB"};

void publish_json(PendingFile& file, const Json& json) {
  file.write(json.dump(2, ' ', false, Json::error_handler_t::replace) + '\n');
  file.publish();
}

/// One section of MultiQC's page, with the data of one sample.
struct Section {
  std::string id;
  std::string title;
  std::string description;
  std::string plot_type;
  Json settings;
  Json data;
  Json headers{};         ///< Of a table.
  bool has_rows = false;  ///< `data` has several rows, whose names follow that of the sample.

  [[nodiscard]] Json for_sample(const std::string& sample) const {
    Json plot = settings;
    plot.update({{"id", "shrew_" + id + "_plot"}, {"title", "shrew: " + title}});
    Json rows = has_rows ? Json::object() : Json::object({{sample, data}});
    if (has_rows)
      for (const auto& [name, row] : data.items())
        rows[name == sample ? sample : fmt::format("{}: {}", sample, name)] = row;
    Json section = {{"id", "shrew_" + id},
                    {"parent_id", "shrew"},
                    {"parent_name", "shrew"},
                    {"section_name", title},
                    {"description", description},
                    {"plot_type", plot_type},
                    {"pconfig", plot},
                    {"data", rows}};
    if (!headers.is_null()) section["headers"] = headers;
    return section;
  }
};

Section summary_of(const Json& report) {
  const auto percent = [&](const char* key) {
    return 100 * report[key].get<double>() / std::max(1.0, report["reads"].get<double>());
  };
  const bool has_pairs = report.contains("insert_size");
  const auto scaled = [&](std::initializer_list<const char*> keys, double factor) {
    const Json* value = &report;
    for (const char* key : keys) {
      if (!value->contains(key)) return Json();
      value = &(*value)[key];
    }
    return Json(factor * value->get<double>());
  };
  double reads = 0;
  double duplicates = 0;
  for (const Json& library : report.value("duplicates", Json::object())) {
    reads += library["reads"].get<double>();
    duplicates += library["duplicate_reads"].get<double>();
  }
  const Json columns = {
      {"Duplicates, %",
       report.contains("duplicates") ? Json(100 * duplicates / std::max(1.0, reads)) : Json()},
      {"Mean depth", scaled({"depth", "mean"}, 1)},
      {"1x, %", scaled({"depth", "share_1x"}, 100)},
      {"10x, %", scaled({"depth", "share_10x"}, 100)},
      {"20x, %", scaled({"depth", "share_20x"}, 100)},
      {"Mismatches, %", scaled({"mismatch_rate"}, 100)},
      {"CpG methylated, %", scaled({"methylation", "CpG", "share"}, 100)},
      {"CHG methylated, %", scaled({"methylation", "CHG", "share"}, 100)},
      {"CHH methylated, %", scaled({"methylation", "CHH", "share"}, 100)},
      {"Reads", report["reads"]},
      {"Mapped, %", percent("mapped")},
      {"Properly paired, %", has_pairs ? Json(percent("properly_paired")) : Json()},
      {"Mean insert", has_pairs ? report["insert_size"]["mean"] : Json()},
      {"CPU, s", report["cpu_seconds"]},
      {"Peak memory, MiB", report["peak_memory_bytes"].get<double>() / kMiB},
      {"Index read, GB", report["index_bytes_read"].get<double>() / 1e9}};
  Section table{"summary",
                "Summary",
                "Depth leaves duplicates out. 1x, 10x and 20x are the shares of the genome that have at "
                "least that depth.",
                "table",
                {{"namespace", "shrew"}},
                {}};
  // MultiQC takes the headers of all samples from one file.
  for (const auto& [name, value] : columns.items()) {
    table.headers[name] = {{"title", name}, {"format", name == "Reads" ? "{:,.0f}" : "{:,.2f}"}};
    if (std::ranges::count(kCostColumns, name) > 0) table.headers[name]["hidden"] = true;
    if (!value.is_null()) table.data[name] = value;
  }
  return table;
}

/// From 1.23 on, MultiQC sorts the keys as text, so they are padded to one width. Older releases take no
/// other form.
Json histogram(const Json& counts, int64_t bin_width) {
  const auto bins = static_cast<int64_t>(counts.size());
  const size_t digits = std::to_string((bins - 1) * bin_width).size();
  Json points = Json::object();
  for (int64_t bin = 0; bin < bins; ++bin)
    points[fmt::format("{:{}}", bin * bin_width, digits)] = counts[bin];
  return points;
}

Section methylation_curves_of(const Json& methylation) {
  Json curves = Json::object();
  for (const int mate : {1, 2}) {
    const Json& counts = methylation[fmt::format("CpG_by_cycle_{}", mate)];
    for (size_t cycle = 0; cycle < counts["calls"].size(); ++cycle)
      if (const auto calls = counts["calls"][cycle].get<double>(); calls > 0)
        curves[fmt::format("read {}", mate)][fmt::format("{:3}", cycle + 1)] =
            100 * counts["methylated"][cycle].get<double>() / calls;
  }
  return {"methylation",
          "Methylation along the read",
          "The share of CpGs that are methylated. Where a curve bends at an end, leave those cycles out of "
          "the calls.",
          "linegraph",
          {{"xlab", "Cycle"}, {"ylab", "Methylated, %"}, {"ymin", 0}, {"ymax", 100}},
          curves,
          {},
          true};
}

std::vector<Section> plots_of(const Json& report) {
  Json stages = report["mapped_by_stage"];
  stages["handed_on"] = report["handed_on"];
  stages["unmapped"] = report["reads"].get<uint64_t>() - report["mapped"].get<uint64_t>() -
                       report["handed_on"].get<uint64_t>();
  std::vector<Section> plots = {{"stages",
                                 "Reads by stage",
                                 "The last stage that each read needed.",
                                 "bargraph",
                                 {{"ylab", "Reads"}, {"cpswitch", false}},
                                 stages},
                                {"mapq",
                                 "Mapping quality",
                                 "Primary records by MAPQ.",
                                 "linegraph",
                                 {{"xlab", "MAPQ"}, {"ylab", "Reads"}},
                                 histogram(report["reads_by_mapq"], 1)}};
  if (report.contains("insert_size"))
    plots.push_back({"insert_size",
                     "Insert size",
                     "Proper pairs by the length of their fragment.",
                     "linegraph",
                     {{"xlab", "Insert size"}, {"ylab", "Pairs"}},
                     histogram(report["insert_size"]["pairs_by_bin"], report["insert_size"]["bin_width"])});
  if (report.contains("methylation")) plots.push_back(methylation_curves_of(report["methylation"]));
  if (!report.contains("duplicates")) return plots;
  Json libraries;
  for (const auto& [name, own] : report["duplicates"].items())
    libraries[name] = {{"Kept", own["reads"].get<uint64_t>() - own["duplicate_reads"].get<uint64_t>()},
                       {"Duplicate", own["duplicate_reads"]}};
  plots.push_back({"duplicates",
                   "Duplicates by library",
                   "Mapped reads, and those among them that are marked as duplicates.",
                   "bargraph",
                   {{"ylab", "Reads"}, {"cpswitch", false}},
                   libraries,
                   {},
                   true});
  return plots;
}

}  // namespace

ReportFile::ReportFile(const std::filesystem::path& path, std::span<const std::filesystem::path> other_files)
    : path_(path), file_(checked_output(path, other_files)) {}

void ReportFile::publish(Json report, const std::filesystem::path& plot_directory) {
  const std::string name = path_.filename();
  if (name.ends_with(kMultiqcEnding) && report.contains("mapped_by_stage")) {
    const std::string sample = name.substr(0, name.size() - kMultiqcEnding.size());
    for (const Section& plot : plots_of(report)) {
      PendingFile file((plot_directory.empty() ? path_.parent_path() : plot_directory) /
                       fmt::format("{}.{}{}", sample, plot.id, kMultiqcEnding));
      publish_json(file, plot.for_sample(sample));
    }
    report.update(summary_of(report).for_sample(sample));
  }
  publish_json(file_, report);
}

}  // namespace shrew
