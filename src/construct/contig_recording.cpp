#include "construct/contig_recording.hpp"

#include <fmt/format.h>

#include "os/file_cursor.hpp"

namespace shrew {

void ContigRecording::end_contig(std::string_view name, std::string_view md5) {
  add(fmt::format("\n{}\n{}\n", name, md5));
}

void ContigRecording::play(ReferenceWriter& writer) {
  const uint64_t size = file_.size();
  const File file = file_.release();
  FileCursor cursor(file);
  uint64_t offset = 0;
  const auto take_line = [&](auto take_part) {
    for (bool has_ended = false; !has_ended && offset < size;) {
      const uint64_t bytes = std::min(kPageBytes, size - offset);
      const std::string_view text(reinterpret_cast<const char*>(cursor.at(offset, bytes)), bytes);
      const std::string_view part = text.substr(0, text.find('\n'));
      has_ended = part.size() < text.size();
      offset += part.size() + (has_ended ? 1 : 0);
      take_part(part);
    }
  };
  while (offset < size) {
    std::string name;
    std::string md5;
    take_line([&](std::string_view letters) { writer.add(letters); });
    take_line([&](std::string_view part) { name += part; });
    take_line([&](std::string_view part) { md5 += part; });
    writer.end_contig(name, md5);
  }
}

}  // namespace shrew
