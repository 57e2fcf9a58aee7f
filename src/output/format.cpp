#include "output/format.hpp"

#include "core/error.hpp"
#include "os/pending_file.hpp"
#include "stream/characters.hpp"

namespace shrew {
namespace {

std::string extension_of(const std::filesystem::path& path) {
  std::string extension = path.extension().string();
  for (char& letter : extension) letter = is_alphabetic(letter) ? static_cast<char>(letter | 0x20) : letter;
  return extension;
}

}  // namespace

Format format_of(const std::filesystem::path& path) {
  const std::string extension = extension_of(path);
  if (extension == ".paf") return Format::kPaf;
  return extension == ".bam" ? Format::kBam : extension == ".cram" ? Format::kCram : Format::kSam;
}

void require_known_format(const std::filesystem::path& path) {
  if (format_of(path) == Format::kSam && extension_of(path) != ".sam" && !path.empty() &&
      !PendingFile::is_written_in_place(path))
    throw UsageError("cannot tell the format of {} from its name: it must end in .bam, .sam, .cram or .paf",
                     path.string());
}

std::vector<std::filesystem::path> index_paths(const std::filesystem::path& path) {
  if (is_text(format_of(path)) || PendingFile::is_written_in_place(path)) return {};
  if (format_of(path) == Format::kCram) return {path.string() + ".crai"};
  return {path.string() + ".bai", path.string() + ".csi"};
}

std::vector<std::filesystem::path> all_index_paths(const std::filesystem::path& path) {
  std::vector<std::filesystem::path> paths;
  for (const std::filesystem::path& own : index_paths(path)) {
    for (const std::filesystem::path& file : {path, follow_links(path)}) {
      paths.emplace_back(file.string() + own.extension().string());
      paths.push_back(std::filesystem::path(file).replace_extension(own.extension()));  // As Picard has it.
    }
  }
  return paths;
}

}  // namespace shrew
