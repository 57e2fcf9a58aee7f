#include "cli/report_file.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

namespace shrew {
namespace {

using Json = nlohmann::ordered_json;

constexpr std::string_view kMultiqcEnding = "_mqc.json";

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
  Json headers{};  ///< Of a table.

  [[nodiscard]] Json for_sample(const std::string& sample) const {
    Json plot = settings;
    plot.update({{"id", "shrew_" + id + "_plot"}, {"title", "shrew: " + title}});
    Json section = {{"id", "shrew_" + id},
                    {"parent_id", "shrew"},
                    {"parent_name", "shrew"},
                    {"section_name", title},
                    {"description", description},
                    {"plot_type", plot_type},
                    {"pconfig", plot},
                    {"data", Json::object({{sample, data}})}};
    if (!headers.is_null()) section["headers"] = headers;
    return section;
  }
};

Section summary_of(const Json& report) {
  const auto percent = [&](const char* key) {
    return 100 * report[key].get<double>() / std::max(1.0, report["reads"].get<double>());
  };
  const bool has_pairs = report.contains("insert_size");
  const Json columns = {{"Million reads", report["reads"].get<double>() / 1e6},
                        {"Mapped, %", percent("mapped")},
                        {"Properly paired, %", has_pairs ? Json(percent("properly_paired")) : Json()},
                        {"Mean insert", has_pairs ? report["insert_size"]["mean"] : Json()},
                        {"CPU, s", report["cpu_seconds"]},
                        {"Peak memory, MiB", report["peak_memory_bytes"].get<double>() / kMiB},
                        {"Index read, GB", report["index_bytes_read"].get<double>() / 1e9}};
  Section table{"summary", "Summary", "Reads, and what mapping them took.", "table", {{"namespace", "shrew"}},
                {}};
  // MultiQC takes the headers of all samples from one file.
  for (const auto& [name, value] : columns.items()) {
    table.headers[name] = {{"title", name}, {"format", "{:,.2f}"}};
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
  return plots;
}

}  // namespace

ReportFile::ReportFile(const std::filesystem::path& path, std::span<const std::filesystem::path> other_files)
    : path_(path), file_(checked_output(path, other_files)) {}

void ReportFile::publish(Json report) {
  const std::string name = path_.filename();
  if (name.ends_with(kMultiqcEnding) && report.contains("mapped_by_stage")) {
    const std::string sample = name.substr(0, name.size() - kMultiqcEnding.size());
    for (const Section& plot : plots_of(report)) {
      PendingFile file(path_.parent_path() / fmt::format("{}.{}{}", sample, plot.id, kMultiqcEnding));
      publish_json(file, plot.for_sample(sample));
    }
    report.update(summary_of(report).for_sample(sample));
  }
  publish_json(file_, report);
}

}  // namespace shrew
