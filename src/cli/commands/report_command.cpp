#include <cmath>
#include <fstream>
#include <nlohmann/json.hpp>

#include "cli/commands/commands.hpp"
#include "cli/report/report_details.hpp"
#include "cli/report/report_file.hpp"

namespace shrew {
namespace {

using Report = nlohmann::ordered_json;

constexpr std::array kSummedKeys = {"seconds",         "cpu_seconds",   "index_bytes_read", "spilled_bytes",
                                    "batches",         "reads",         "mapped",           "properly_paired",
                                    "too_short",       "cut_short",     "handed_on",        "further_records",
                                    "mapped_by_stage", "stage_seconds", "reads_by_mapq"};
/// Reports from an older release lack these.
constexpr std::array kNewerSummedKeys = {"too_long",      "single_reads",  "serial_seconds", "stragglers",
                                         "resumed_reads", "aligned_bases", "mismatches"};
constexpr std::array kLargestKeys = {"memory_budget_bytes", "peak_memory_bytes", "threads"};

/// A report is shallow, and has no negative number.
bool accept_plain_value(int depth, Report::parse_event_t /*event*/, const Report& value) {
  if (depth > 4 || (value.is_number() && value.get<double>() < 0))
    throw std::invalid_argument("not a report");
  return true;
}

/// Adds a number, or each of the numbers in an array or an object.
void add_numbers(Report& sum, const Report& more) {
  const auto add = [](Report& into, const Report& number) {
    into = number.is_number_float() || into.is_number_float()
               ? Report(number.get<double>() + (into.is_null() ? 0 : into.get<double>()))
               : Report(number.get<uint64_t>() + (into.is_null() ? 0 : into.get<uint64_t>()));
  };
  if (more.is_primitive()) return add(sum, more);
  size_t index = 0;
  for (const auto& item : more.items()) add(more.is_array() ? sum[index++] : sum[item.key()], item.value());
}

/// Shards share one model. Lanes may not, so the sum takes the widest bins, and weighs each by its pairs.
Report combined_insert_size(std::span<const Report> reports) {
  Report sum;
  double pairs = 0;
  double sizes = 0;
  double squares = 0;
  for (const Report& report : reports) {
    if (!report.contains("insert_size")) continue;
    const Report& own = report["insert_size"];
    if (sum.is_null()) sum = own;
    for (const char* key : {"bin_width", "longest"}) sum[key] = std::max(sum[key], own.at(key));
    sum["shortest"] = std::min(sum["shortest"], own.at("shortest"));
    const double weight = report.at("properly_paired");
    const double mean = own.at("mean");
    pairs += weight;
    sizes += weight * mean;
    squares += weight * (std::pow(own.at("deviation").get<double>(), 2) + mean * mean);
  }
  if (sum.is_null()) return sum;
  if (pairs > 0) {
    sum["mean"] = sizes / pairs;
    sum["deviation"] = std::sqrt(std::max(0.0, squares / pairs - std::pow(sizes / pairs, 2)));
  }
  std::vector<uint64_t> bins(sum.at("pairs_by_bin").size());
  for (const Report& report : reports) {
    if (!report.contains("insert_size")) continue;
    const Report& own = report["insert_size"];
    for (size_t bin = 0; bin < bins.size(); ++bin)
      bins.at(bin * own.at("bin_width").get<size_t>() / std::max<size_t>(1, sum["bin_width"])) +=
          own.at("pairs_by_bin").at(bin).get<uint64_t>();
  }
  sum["pairs_by_bin"] = bins;
  return sum;
}

void add_methylation(Report& sum, const Report& more) {
  for (const auto& [name, counts] : more.items()) {
    Report& own = sum[name];
    for (const char* key : {"calls", "methylated"}) add_numbers(own[key], counts.at(key));
    if (counts.contains("share")) own["share"] = share_of(own["methylated"], own["calls"]);
  }
}

void copy_output_stats(const Report& from, Report& to) {
  for (const char* key : {"duplicates", "depth"})
    if (from.contains(key)) to[key] = from[key];
  for (const Report& library : to.value("duplicates", Report::object()))
    (void)share_of(library.at("duplicate_reads"), library.at("reads"));  // It throws if they are no numbers.
}

class ReportCommand final : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.positionals("REPORT", "What --report of map, filter or merge has written", inputs_);
    arguments.text("-o,--output", "OUT", "The sum, as JSON; NAME_mqc.json is for MultiQC [standard output]",
                   output_);
  }

  void run(Console& /*console*/) override {
    ReportFile output(output_, std::vector<std::filesystem::path>(inputs_.begin(), inputs_.end()));
    Report sum = {{"program", "shrew"}, {"version", SHREW_VERSION}, {"command", "report"}};
    std::vector<Report> reports;
    bool has_mapping = false;
    for (const std::string& path : inputs_) {
      std::ifstream file(path);
      if (!file) throw_system_error("open", path, errno);
      try {
        const Report& report = reports.emplace_back(Report::parse(file, accept_plain_value));
        // Depths and duplicates do not add up, so they come from a file that holds all the records.
        const bool is_merge = report.value("command", "") == "merge";
        if (is_merge || inputs_.size() == 1) copy_output_stats(report, sum);
        if (is_merge) continue;
        has_mapping = true;
        for (const char* key : kSummedKeys) add_numbers(sum[key], report.at(key));
        for (const char* key : kNewerSummedKeys)
          if (report.contains(key)) add_numbers(sum[key], report[key]);
        if (report.contains("methylation")) add_methylation(sum["methylation"], report["methylation"]);
        for (const char* key : kLargestKeys) sum[key] = std::max(sum[key], report.at(key));
        (void)combined_insert_size({&report, 1});
      } catch (const std::exception&) {
        throw Error("{} is not a report of shrew map or shrew filter", path);
      }
    }
    if (!has_mapping) throw UsageError("the report of merge needs those of the shards beside it");
    if (sum.contains("aligned_bases") && sum.contains("mismatches"))
      sum["mismatch_rate"] = share_of(sum["mismatches"], sum["aligned_bases"]);
    if (const Report insert_size = combined_insert_size(reports); !insert_size.is_null())
      sum["insert_size"] = insert_size;
    output.publish(sum);
  }

 private:
  std::vector<std::string> inputs_;
  std::filesystem::path output_ = "-";
};

}  // namespace

std::unique_ptr<Command> make_report_command() { return std::make_unique<ReportCommand>(); }

}  // namespace shrew
