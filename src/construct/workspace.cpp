#include "construct/workspace.hpp"

#include <algorithm>
#include <charconv>
#include <optional>

#include "core/error.hpp"

namespace shrew {
namespace {

namespace fs = std::filesystem;

constexpr std::array kDirectionFiles = {IndexFile::kForwardBwt, IndexFile::kForwardSuperblocks,
                                        IndexFile::kForwardSeparators, IndexFile::kForwardSa,
                                        IndexFile::kForwardIsa};

std::string checksums_of(Direction direction, const Manifest& manifest) {
  std::string text;
  for (const IndexFile file : kDirectionFiles)
    text += fmt::format("{:016x}\n", manifest[file_of(direction, file)].table_checksum);
  return text;
}

/// A damaged index counts as an index, since building it again is the cure.
void refuse_to_replace_other_files(const fs::path& index) {
  if (!is_present(index)) return;
  std::error_code ignored;
  const auto names = fs::is_directory(index, ignored) ? list_directory(index) : std::vector<std::string>{};
  const auto has = [&](std::string_view name) { return std::ranges::find(names, name) != names.end(); };
  if (!has(name_of(IndexFile::kForwardBwt)) && !has(name_of(IndexFile::kReverseBwt)))
    throw Error("{} exists and is not a shrew index; remove it or choose another name", index.string());
  for (const std::string& name : names)
    if (name != kManifestName && std::ranges::find(kIndexFileNames, name) == kIndexFileNames.end())
      throw Error("{} holds {}, which is not part of a shrew index and would be lost; move it away",
                  index.string(), name);
}

std::optional<OffsetRange> block_of(std::string_view file_name, Direction direction) {
  if (!file_name.starts_with(name_of(direction)) || !file_name.ends_with(".block")) return std::nullopt;
  OffsetRange block;
  const char* const end = file_name.data() + file_name.size();
  const char* const dash = std::from_chars(&file_name[name_of(direction).size() + 1], end, block.begin).ptr;
  if (*dash != '-' || std::from_chars(dash + 1, end, block.end).ec != std::errc{}) return std::nullopt;
  return block;
}

std::string done_name(Direction direction) { return fmt::format("{}.done", name_of(direction)); }

}  // namespace

Workspace::Workspace(const fs::path& index, Caching caching, Observer& observer)
    : BuildFolder(index, observer), files_{directory() / kKeptName, caching} {
  if (is_present(directory() / kPublishingName) && !is_present(this->index()))
    rename_durably(directory() / kPublishingName, this->index());
}

void Workspace::prepare() const {
  refuse_to_replace_other_files(index());
  remove_tree(directory() / kPublishingName);
  make_directory(files_.directory);
}

uint64_t Workspace::disk_bytes() const {
  uint64_t bytes = 0;
  for (const fs::path& folder : {directory(), files_.directory}) {
    for (const std::string& name : list_directory(folder)) {
      std::error_code error;
      const uint64_t size = fs::file_size(folder / name, error);
      if (!error) bytes += size;
    }
  }
  return bytes;
}

std::vector<OffsetRange> Workspace::finished_blocks(Direction direction) const {
  std::vector<OffsetRange> blocks;
  for (const std::string& name : list_directory(directory())) {
    const std::optional<OffsetRange> block = block_of(name, direction);
    if (!block) continue;
    const File file = File::open(directory() / name, files_.caching);
    if (file.size() > 0 && check_all_pages(file)) {
      blocks.push_back(*block);
    } else {
      observer().warning(fmt::format("{} is damaged; its block will be sorted again", file.name()));
      remove_tree(directory() / name);
    }
  }
  std::ranges::sort(blocks, {}, &OffsetRange::begin);
  return blocks;
}

fs::path Workspace::block_path(Direction direction, OffsetRange block) const {
  return directory() / fmt::format("{}.{}-{}.block", name_of(direction), block.begin, block.end);
}

void Workspace::add_block(Direction direction, OffsetRange block,
                          const std::function<void(File)>& write) const {
  const fs::path path = block_path(direction, block);
  const fs::path unfinished = fs::path(path).concat(kUnfinished);
  write(File::create(unfinished, files_.caching));
  rename_durably(unfinished, path);
}

bool Workspace::restore_direction(Direction direction, Manifest& manifest) const {
  const fs::path done = directory() / done_name(direction);
  if (!is_present(done)) return false;
  for (const IndexFile forward_file : kDirectionFiles) {
    const IndexFile file = file_of(direction, forward_file);
    if (!is_present(files_.directory / name_of(file))) return false;
    manifest[file] = {manifest.shape.data_bytes(file).value_or(0),
                      check_all_pages(files_.open(file)).value_or(0)};
  }
  if (!has_content(done, checksums_of(direction, manifest))) return false;
  remove_blocks(direction);
  return true;
}

void Workspace::finish_direction(Direction direction, const Manifest& manifest) const {
  sync_directory(files_.directory);
  write_checkpoint(directory() / done_name(direction), checksums_of(direction, manifest));
  remove_blocks(direction);
}

void Workspace::remove_blocks(Direction direction) const {
  for (const std::string& name : list_directory(directory()))
    if (block_of(name, direction)) remove_tree(directory() / name);
}

void Workspace::publish(const Manifest& manifest) {
  write_checkpoint(files_.directory / kManifestName, manifest.to_text());
  refuse_to_replace_other_files(index());
  if (!is_present(index())) {
    rename_durably(files_.directory, index());
  } else if (!exchange_durably(files_.directory, index())) {
    rename_durably(index(), directory() / kPublishingName);
    rename_durably(files_.directory, index());
  }
  set_published();
}

}  // namespace shrew
