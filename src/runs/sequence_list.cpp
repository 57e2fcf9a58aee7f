#include "runs/sequence_list.hpp"

#include <charconv>

#include "stream/malformed.hpp"
#include "stream/text_buffer.hpp"

namespace shrew {

void read_sequence_list(const std::filesystem::path& path, ListTotals totals, const SequenceVisitor& visit) {
  ByteReader bytes(path);
  uint64_t sequences = 0;
  uint64_t rows = 0;
  try {
    for (TextBuffer text(bytes); text.has_more();) {
      const size_t end = text.view().find('\n');
      if (end == std::string_view::npos) {
        if (text.view().size() >= TextBuffer::kCapacity / 2 || !text.refill())
          throw Malformed("the line is too long");
        continue;
      }
      const std::string_view line = text.view().substr(0, end);
      text.consume(end + 1);
      if (line.empty()) continue;
      const size_t blank = std::min(line.find_first_of(" \t"), line.size());
      const size_t digits = std::min(line.find_first_not_of(" \t", blank), line.size());
      uint64_t length = 0;
      if (blank == 0 ||
          std::from_chars(line.data() + digits, line.data() + line.size(), length).ec != std::errc() ||
          length > FmdHeader::kMostRows)
        throw Malformed("{} is not a name and a length", excerpt(line));
      ++sequences;
      rows += 2 * (length + 1);
      if (rows > totals.rows || 2 * sequences > totals.strings) break;
      visit(line.substr(0, blank), length);
    }
  } catch (const Malformed& fault) {
    bytes.refuse(sequences + 1, "", fault.what());
  }
  if (2 * sequences != totals.strings || rows != totals.rows)
    throw Error("{} is damaged, or belongs to another index: this one has {} sequences of {} bases in all",
                path.string(), totals.strings / 2, (totals.rows - totals.strings) / 2);
}

SequenceListWriter::SequenceListWriter(const std::filesystem::path& path)
    : file_(File::create(path)),
      gzip_(
          [this](std::string_view block) {
            file_.write(written_, std::as_bytes(std::span(block)));
            written_ += block.size();
          },
          1, BgzfWriter::Helpers::kCallers) {}

void SequenceListWriter::add(std::string_view name, uint64_t length) {
  gzip_.write(fmt::format("{}\t{}\n", name, length));
}

void SequenceListWriter::finish() {
  gzip_.finish();
  file_.sync();
  file_.close();
}

}  // namespace shrew
