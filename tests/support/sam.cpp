#include "support/sam.hpp"

#include <sstream>

namespace shrew::test {

std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> parts;
  std::istringstream stream{std::string(text)};
  for (std::string part; std::getline(stream, part, separator);) parts.push_back(part);
  return parts;
}

std::vector<std::pair<int, char>> SamRecord::operations() const {
  std::vector<std::pair<int, char>> result;
  std::istringstream stream(cigar);
  for (std::pair<int, char> operation; stream >> operation.first >> operation.second;)
    result.push_back(operation);
  return result;
}

int SamRecord::reference_length() const {
  int total = 0;
  for (const auto& [length, operation] : operations())
    total += operation == 'M' || operation == 'D' ? length : 0;
  return total;
}

std::vector<SamRecord> parse_sam(std::string_view text) {
  std::vector<SamRecord> records;
  for (const std::string& line : split(text, '\n')) {
    if (line.starts_with('@')) continue;
    const std::vector<std::string> field = split(line, '\t');
    records.push_back({field.at(0), std::stoi(field.at(1)), field.at(2), std::stoll(field.at(3)) - 1,
                       std::stoi(field.at(4)), field.at(5), field.at(6), std::stoll(field.at(7)) - 1,
                       std::stoll(field.at(8)), field.at(9), field.at(10)});
    for (size_t i = 11; i < field.size(); ++i)
      records.back().tags[field[i].substr(0, 2)] = field[i].substr(5);
  }
  return records;
}

std::ostream& operator<<(std::ostream& out, const SamRecord& record) {
  out << record.name << ' ' << record.flag << ' ' << record.contig << ' ' << record.position << ' '
      << record.mapq << ' ' << record.cigar << ' ' << record.mate_contig << ' ' << record.mate_position << ' '
      << record.template_length << ' ' << record.letters;
  for (const auto& [key, value] : record.tags) out << ' ' << key << ':' << value;
  return out;
}

}  // namespace shrew::test
