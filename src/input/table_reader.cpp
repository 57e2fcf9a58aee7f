#include "input/table_reader.hpp"

#include <array>

#include "stream/malformed.hpp"
#include "stream/text_buffer.hpp"

namespace shrew {
namespace {

/// With the space that does not break, and the mark that joined files have at each seam.
constexpr std::array<std::string_view, 4> kPaddings = {" ", "\t", "\xc2\xa0", kByteOrderMark};

std::string unpadded(std::string_view cell) {
  for (size_t before = 0; before != cell.size();) {
    before = cell.size();
    for (const std::string_view padding : kPaddings) {
      if (cell.starts_with(padding)) cell.remove_prefix(padding.size());
      if (cell.ends_with(padding)) cell.remove_suffix(padding.size());
    }
  }
  return std::string(cell);
}

}  // namespace

std::string TableReader::load(const std::filesystem::path& path) {
  constexpr uint64_t kMostBytes = 4 * kMiB;
  ByteReader bytes(path);
  TextBuffer buffer(bytes);
  std::string text;
  try {
    for (; buffer.has_more(); buffer.consume(buffer.view().size())) {
      if (text.size() > kMostBytes) throw Malformed("a sample sheet has at most {}", format_size(kMostBytes));
      text += buffer.view();
    }
  } catch (const Malformed& fault) {
    bytes.refuse(0, {}, fault.what());
  }
  return text;
}

void TableReader::skip_padding() {
  for (size_t before = 0; before != rest_.size();) {
    before = rest_.size();
    for (const std::string_view padding : kPaddings)
      if (rest_.starts_with(padding) && padding[0] != separator_) rest_.remove_prefix(padding.size());
  }
}

bool TableReader::take_quoted(std::string& cell) {
  for (rest_.remove_prefix(1); !rest_.empty(); rest_.remove_prefix(1)) {
    if (rest_.front() == '"') {
      rest_.remove_prefix(1);
      if (!rest_.starts_with('"')) return true;
    }
    line_ += rest_.front() == '\n' ? 1 : 0;
    cell += rest_.front();
  }
  return false;
}

std::optional<TableReader::Row> TableReader::next() {
  if (rest_.empty()) return std::nullopt;
  Row row{line_, {}};
  for (bool has_ended = false; !has_ended;) {
    std::string cell;
    skip_padding();
    if (rest_.starts_with('"')) row.has_open_quote |= !take_quoted(cell);
    const size_t end = std::min(rest_.find_first_of(std::string{separator_, '\n'}), rest_.size());
    row.has_open_quote |= cell.find('\n') != std::string::npos && !unpadded(rest_.substr(0, end)).empty();
    row.cells.push_back(unpadded(cell.append(rest_.substr(0, end))));
    has_ended = end == rest_.size() || rest_[end] == '\n';
    rest_.remove_prefix(std::min(end + 1, rest_.size()));
  }
  ++line_;
  return row;
}

}  // namespace shrew
