#include "input/sample_sheet.hpp"

#include <fmt/ranges.h>
#include <sys/stat.h>

#include <cerrno>
#include <cstring>
#include <map>

#include "input/table_reader.hpp"
#include "os/input_file.hpp"
#include "stream/characters.hpp"
#include "stream/malformed.hpp"

namespace shrew {
namespace {

enum Column : uint8_t { kSample, kReads, kMates, kLibrary, kPlatform, kLane, kPatient, kColumns };
using Synonym = std::pair<std::string_view, Column>;
constexpr std::array<Synonym, 9> kColumnNames = {{{"SAMPLE", kSample},
                                                  {"READS", kReads},
                                                  {"FASTQ1", kReads},
                                                  {"MATES", kMates},
                                                  {"FASTQ2", kMates},
                                                  {"LIBRARY", kLibrary},
                                                  {"PLATFORM", kPlatform},
                                                  {"LANE", kLane},
                                                  {"PATIENT", kPatient}}};

/// Those of the SAM specification, and then other names for them.
constexpr std::array<std::string_view, 12> kPlatforms = {"CAPILLARY", "DNBSEQ",     "ELEMENT", "HELICOS",
                                                         "ILLUMINA",  "IONTORRENT", "LS454",   "ONT",
                                                         "PACBIO",    "SINGULAR",   "SOLID",   "ULTIMA"};
constexpr std::array<std::pair<std::string_view, std::string_view>, 5> kPlatformNames = {
    {{"454", "LS454"}, {"BGI", "DNBSEQ"}, {"MGI", "DNBSEQ"}, {"NANOPORE", "ONT"}, {"OXFORDNANOPORE", "ONT"}}};

std::string upper_case(std::string text) {
  for (char& letter : text) letter = is_alphabetic(letter) ? static_cast<char>(letter & ~0x20) : letter;
  return text;
}

/// So that "Fastq 1" is "fastq_1".
std::string keyword_of(const std::string& cell) {
  std::string word = upper_case(cell);
  std::erase_if(word,
                [](char letter) { return std::string_view(" _-#").find(letter) != std::string_view::npos; });
  return word;
}

std::optional<Column> column_of(const std::string& cell) {
  const auto* const known = std::ranges::find(kColumnNames, keyword_of(cell), &Synonym::first);
  return known != kColumnNames.end() ? std::optional(known->second) : std::nullopt;
}

bool is_safe_name(std::string_view name) {
  constexpr size_t kLongestName = 150;
  const auto is_plain = [](char letter) {
    return is_alphabetic(letter) || is_digit(letter) || letter == '_' || static_cast<uint8_t>(letter) >= 0x80;
  };
  return !name.empty() && name.size() <= kLongestName && is_plain(name[0]) &&
         std::ranges::all_of(name, [&](char letter) {
           return is_plain(letter) || letter == '.' || letter == '-' || letter == '+';
         });
}

bool looks_like_reads(const std::string& cell) {
  const std::string name = upper_case(cell);
  return std::ranges::any_of(std::array{".FQ", ".FASTQ"}, [&](const std::string& ending) {
    return name.ends_with(ending) || name.find(ending + '.') != std::string::npos;
  });
}

class SheetParser {
 public:
  SheetParser(const std::filesystem::path& path, Observer& observer)
      : name_(input_name(path)),
        // A pipe has no folder of its own.
        folder_(path != "-" && input_size(path) && path.has_parent_path() ? path.parent_path() : "."),
        text_(TableReader::load(path)),
        observer_(observer) {}

  std::vector<SheetRow> parse() {
    TableReader table = find_header();
    while (const std::optional<TableReader::Row> row = table.next()) {
      line_ = row->line;
      if (row->has_open_quote) refuse("a quote is never closed");
      const bool is_empty = std::ranges::all_of(row->cells, &std::string::empty);
      if (is_empty || std::ranges::equal(row->cells, header_, {}, keyword_of, keyword_of)) continue;
      row->cells[0].starts_with('#') ? skip_comment(row->cells) : add(row->cells);
    }
    if (rows_.empty()) throw Error("{} lists no sample", name_);
    std::ranges::stable_sort(rows_, {},
                             [&](const SheetRow& row) { return samples_.at(upper_case(row.sample)).number; });
    return std::move(rows_);
  }

 private:
  struct Sample {
    std::string name;
    size_t number;
    size_t rows = 0;
    std::string patient{};
  };

  [[noreturn]] void refuse(const std::string& fault) const {
    throw Error("{}, line {}: {}", name_, line_, fault);
  }

  /// It is the first line that names the samples and their reads, with whichever separator.
  TableReader find_header() {
    for (std::string_view rest = text_; !rest.empty(); take_field(rest, '\n')) {
      ++line_;
      for (const char separator : {'\t', ',', ';'}) {
        const std::optional<TableReader::Row> row =
            TableReader(rest.substr(0, rest.find('\n') + 1), separator, line_).next();
        const auto has = [&](Column column) {
          return row && std::ranges::count(row->cells, column, column_of) > 0;
        };
        if (!has(kSample) || !has(kReads)) continue;
        TableReader table(rest, separator, line_);
        take_header(table.next().value_or(TableReader::Row{}).cells);
        return table;
      }
    }
    throw Error(
        "{} has no header: no line has the columns 'sample' and 'reads' or 'fastq_1', with tabs, commas or "
        "semicolons between them",
        name_);
  }

  void take_header(std::vector<std::string> cells) {
    header_ = std::move(cells);
    std::vector<std::string> others;
    for (size_t place = 0; place < header_.size(); ++place) {
      const std::optional<Column> column = column_of(header_[place]);
      if (!column && !header_[place].empty()) others.push_back(excerpt(header_[place]));
      if (!column) continue;
      if (const std::optional<size_t> earlier = std::exchange(places_[*column], place))
        refuse(fmt::format("the columns {} and {} mean the same", excerpt(header_[*earlier]),
                           excerpt(header_[place])));
    }
    if (!others.empty())
      observer_.note(fmt::format("these columns of {} are ignored: {}", name_, fmt::join(others, ", ")));
  }

  /// The # may be part of a name or a number.
  void skip_comment(const std::vector<std::string>& cells) const {
    const size_t place = places_[kReads].value_or(cells.size());
    std::error_code ignored;
    if (place < cells.size() && std::filesystem::is_regular_file(folder_ / cells[place], ignored))
      observer_.warning(fmt::format("{}, line {}: the row starts with #, so {} is not mapped", name_, line_,
                                    excerpt(cells[place])));
  }

  void add(const std::vector<std::string>& cells) {
    const auto cell = [&](Column column) {
      const size_t place = places_[column].value_or(cells.size());
      return place < cells.size() ? cells[place] : std::string();
    };
    refuse_stray_cells(cells, cell(kMates).empty());
    SheetRow row{.place = fmt::format("{}, line {}", name_, line_),
                 .id = {},
                 .sample = cell(kSample),
                 .library = cell(kLibrary).empty() ? cell(kSample) : cell(kLibrary),
                 .platform = platform_of(cell(kPlatform)),
                 .reads = {},
                 .mates = {}};
    if (row.sample.empty() || cell(kReads).empty()) refuse("a row needs a sample and a file of reads");
    for (const Column column : {kSample, kLane})
      if (!cell(column).empty() && !is_safe_name(cell(column)))
        refuse(
            fmt::format("{} cannot be the name of a sample or a lane: use up to 150 letters, digits and _ . "
                        "- +, and start with a letter or a digit",
                        excerpt(cell(column))));
    for (const std::string& text : {row.library, row.platform})
      if (has_control_characters(text) || text.find('\\') != std::string::npos)
        refuse(fmt::format("{} holds a character that a read group cannot", excerpt(text)));
    row.id = id_of(row, cell(kLane));
    refuse_second_patient(row.sample, cell(kPatient));
    row.reads = file_of(cell(kReads), row.sample);
    if (!cell(kMates).empty()) row.mates = file_of(cell(kMates), row.sample);
    rows_.push_back(std::move(row));
  }

  /// Ignoring these could map half of each pair, or the wrong file.
  void refuse_stray_cells(const std::vector<std::string>& cells, bool lacks_mates) const {
    for (size_t place = 0; place < cells.size(); ++place) {
      if (place >= header_.size() && !cells[place].empty())
        refuse(fmt::format("{} stands beyond the last column of the header", excerpt(cells[place])));
      if (!lacks_mates || !looks_like_reads(cells[place])) continue;
      if (place != places_[kReads] && place != places_[kSample])
        refuse(fmt::format("the column {} holds reads; if they are the mates, name it 'mates'",
                           excerpt(header_[place])));
    }
  }

  /// Such as two rows named "normal", whose reads would go into one file.
  void refuse_second_patient(const std::string& sample, const std::string& patient) {
    if (patient.empty()) return;
    std::string& first = samples_.at(upper_case(sample)).patient;
    if (first.empty()) first = patient;
    if (first != patient)
      refuse(fmt::format("the patients {} and {} both have a sample {}: give each a name of its own",
                         excerpt(first), excerpt(patient), excerpt(sample)));
  }

  std::string platform_of(const std::string& cell) {
    std::string word = keyword_of(cell);
    if (word.empty()) return "ILLUMINA";
    if (std::ranges::count(kPlatforms, word) > 0) return word;
    for (const auto& [other_name, platform] : kPlatformNames)
      if (word == other_name) return std::string(platform);
    if (!std::exchange(has_odd_platform_, true))
      observer_.warning(fmt::format("{}, line {}: SAM knows no platform {}, and Picard will refuse it", name_,
                                    line_, excerpt(cell)));
    return cell;
  }

  /// The sample and the lane, or the number of the row among the sample's.
  std::string id_of(const SheetRow& row, const std::string& lane) {
    Sample& sample =
        samples_.try_emplace(upper_case(row.sample), Sample{row.sample, samples_.size()}).first->second;
    if (sample.name != row.sample)
      refuse(fmt::format("the samples {} and {} differ only in case", excerpt(sample.name),
                         excerpt(row.sample)));
    ++sample.rows;
    if (!lane.empty()) {
      const auto [earlier, is_new] =
          lanes_.try_emplace(fmt::format("{}\t{}\t{}", row.sample, row.library, lane), line_);
      if (!is_new) refuse(fmt::format("line {} has the same sample, library and lane", earlier->second));
    }
    std::string id = fmt::format("{}.{}", row.sample, lane.empty() ? std::to_string(sample.rows) : lane);
    // Two libraries may share a lane.
    while (!ids_.emplace(id, line_).second) id += fmt::format(".{}", sample.rows);
    return id;
  }

  std::filesystem::path file_of(const std::string& cell, const std::string& sample) {
    std::filesystem::path path = folder_ / cell;
    struct stat status {};
    if (has_control_characters(cell)) refuse(fmt::format("{} holds a control character", excerpt(cell)));
    if (::stat(path.c_str(), &status) != 0)
      refuse(fmt::format("cannot open {}: {}", path.string(), std::strerror(errno)));
    if (!S_ISREG(status.st_mode)) refuse(fmt::format("{} is not a plain file", path.string()));
    auto& lines = files_[{status.st_dev, status.st_ino}];
    if (const auto [earlier, is_new] = lines.try_emplace(sample, line_); !is_new)
      refuse(fmt::format("the file {} is listed twice, first on line {}", path.string(), earlier->second));
    if (lines.size() > 1 && !std::exchange(has_shared_file_, true))
      observer_.warning(
          fmt::format("{}, line {}: another sample has the file {} too", name_, line_, path.string()));
    return path;
  }

  const std::string name_;
  const std::filesystem::path folder_;
  const std::string text_;
  Observer& observer_;
  uint64_t line_ = 0;
  std::vector<std::string> header_;
  std::array<std::optional<size_t>, kColumns> places_;
  std::vector<SheetRow> rows_;
  bool has_odd_platform_ = false;
  bool has_shared_file_ = false;
  std::map<std::string, Sample> samples_;  ///< By their names in upper case, as some disks ignore case.
  // These give the line where each was first seen.
  std::map<std::string, uint64_t> lanes_;
  std::map<std::string, uint64_t> ids_;
  std::map<std::pair<uint64_t, uint64_t>, std::map<std::string, uint64_t>> files_;  ///< And by sample.
};

}  // namespace

std::vector<SheetRow> read_sample_sheet(const std::filesystem::path& path, Observer& observer) {
  return SheetParser(path, observer).parse();
}

}  // namespace shrew
