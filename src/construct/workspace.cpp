#include "construct/workspace.hpp"

#include <algorithm>
#include <charconv>
#include <optional>

#include "core/error.hpp"

namespace shrew {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kInputName = "input";
constexpr std::string_view kNewIndexName = "index";
/// Where the old index waits on file systems that cannot swap two names.
constexpr std::string_view kReplacedName = "replaced";
constexpr std::string_view kUnfinished = ".unfinished";
constexpr std::array kDirectionParts = {Part::kForwardBwt, Part::kForwardSuperblocks,
                                        Part::kForwardSeparators, Part::kForwardSa, Part::kForwardIsa};

bool is_present(const fs::path& path) {
  std::error_code ignored;
  return fs::exists(fs::symlink_status(path, ignored));
}

bool has_content(const fs::path& path, std::string_view expected) {
  std::string text(expected.size() + 1, '\0');
  text.resize(File::open(path).read_up_to(0, std::as_writable_bytes(std::span(text))));
  return text == expected;
}

std::string checksums_of(Direction direction, const Manifest& manifest) {
  std::string text;
  for (const Part part : kDirectionParts)
    text += fmt::format("{:016x}\n", manifest[part_of(direction, part)].table_checksum);
  return text;
}

/// The directory itself, so that its siblings and its rename are where the user expects them.
fs::path resolve(fs::path index) {
  if (!index.has_filename()) index = index.parent_path();
  if (index.empty()) throw UsageError("the index needs a name");
  std::error_code error;
  if (!fs::is_symlink(index, error) && index.filename() != "." && index.filename() != "..") return index;
  fs::path target = fs::canonical(index, error);
  if (error) throw_system_error("open", index.string(), error.value());
  return target;
}

/// A damaged index counts as an index, since building it again is the cure.
void refuse_to_replace_other_files(const fs::path& index) {
  if (!is_present(index)) return;
  std::error_code ignored;
  const auto names = fs::is_directory(index, ignored) ? list_directory(index) : std::vector<std::string>{};
  const auto has = [&](std::string_view name) { return std::ranges::find(names, name) != names.end(); };
  if (!has(name_of(Part::kForwardBwt)) && !has(name_of(Part::kReverseBwt)))
    throw Error("{} exists and is not a shrew index; remove it or choose another name", index.string());
  for (const std::string& name : names)
    if (name != kManifestName && std::ranges::find(kPartNames, name) == kPartNames.end())
      throw Error("{} holds {}, which is not part of a shrew index and would be lost; move it away",
                  index.string(), name);
}

fs::path workspace_of(const fs::path& index) {
  fs::path directory = index.string() + ".partial";
  // The lock file is the first to come and the last to go. A listed name that has gone too means that
  // another build has just ended.
  const std::vector<std::string> names = list_directory(directory);
  if (!names.empty() && !is_present(directory / DirectoryLock::kFileName) && is_present(directory / names[0]))
    throw Error("{} exists and was not made by shrew; remove it or choose another name", directory.string());
  return directory;
}

std::optional<OffsetRange> block_of(std::string_view file_name, Direction direction) {
  if (!file_name.starts_with(name_of(direction)) || !file_name.ends_with(".run")) return std::nullopt;
  OffsetRange block;
  const char* const end = file_name.data() + file_name.size();
  const char* const dash = std::from_chars(&file_name[name_of(direction).size() + 1], end, block.begin).ptr;
  if (*dash != '-' || std::from_chars(dash + 1, end, block.end).ec != std::errc{}) return std::nullopt;
  return block;
}

std::string done_name(Direction direction) { return fmt::format("{}.done", name_of(direction)); }

}  // namespace

Workspace::Workspace(const fs::path& index, Caching caching, Observer& observer)
    : index_(resolve(index)),
      directory_(workspace_of(index_)),
      observer_(observer),
      lock_(directory_,
            [&] { observer.note(fmt::format("waiting for another build of {}", index_.string())); }),
      parts_{directory_ / kNewIndexName, caching} {
  if (is_present(directory_ / kReplacedName) && !is_present(index_))
    rename_durably(directory_ / kReplacedName, index_);
}

Workspace::~Workspace() {
  if (published_ || !(is_present(directory_ / kInputName) || is_present(directory_ / kReplacedName)))
    lock_.remove_directory();
}

void Workspace::prepare() const {
  refuse_to_replace_other_files(index_);
  remove_tree(directory_ / kReplacedName);
  make_directory(parts_.directory);
}

uint64_t Workspace::disk_bytes() const {
  uint64_t bytes = 0;
  for (const fs::path& directory : {directory_, parts_.directory}) {
    for (const std::string& name : list_directory(directory)) {
      std::error_code error;
      const uint64_t size = fs::file_size(directory / name, error);
      if (!error) bytes += size;
    }
  }
  return bytes;
}

void Workspace::adopt(std::string_view input) {
  const fs::path path = directory_ / kInputName;
  const bool has_checkpoints = is_present(path);
  const bool same = has_checkpoints && has_content(path, input);
  if (has_checkpoints && !same) {
    observer_.note(fmt::format("{} is from other input; starting afresh", directory_.string()));
    remove_tree(path);
  }
  for (const std::string& name : list_directory(directory_))
    if (name != DirectoryLock::kFileName && name != kNewIndexName && (!same || name.ends_with(kUnfinished)))
      remove_tree(directory_ / name);
  if (!same) write_checkpoint(path, input);
}

std::vector<OffsetRange> Workspace::finished_blocks(Direction direction) const {
  std::vector<OffsetRange> blocks;
  for (const std::string& name : list_directory(directory_)) {
    const std::optional<OffsetRange> block = block_of(name, direction);
    if (!block) continue;
    const File file = File::open(directory_ / name, parts_.caching);
    if (file.size() > 0 && check_all_pages(file)) {
      blocks.push_back(*block);
    } else {
      observer_.warning(fmt::format("{} is damaged; its block will be sorted again", file.name()));
      remove_tree(directory_ / name);
    }
  }
  std::ranges::sort(blocks, {}, &OffsetRange::begin);
  return blocks;
}

fs::path Workspace::run_path(Direction direction, OffsetRange block) const {
  return directory_ / fmt::format("{}.{}-{}.run", name_of(direction), block.begin, block.end);
}

void Workspace::add_run(Direction direction, OffsetRange block,
                        const std::function<void(File)>& write) const {
  const fs::path path = run_path(direction, block);
  const fs::path unfinished = fs::path(path).concat(kUnfinished);
  write(File::create(unfinished, parts_.caching));
  rename_durably(unfinished, path);
}

bool Workspace::restore_direction(Direction direction, Manifest& manifest) const {
  const fs::path done = directory_ / done_name(direction);
  if (!is_present(done)) return false;
  for (const Part forward_part : kDirectionParts) {
    const Part part = part_of(direction, forward_part);
    if (!is_present(parts_.directory / name_of(part))) return false;
    manifest[part] = {manifest.shape.data_bytes(part).value_or(0),
                      check_all_pages(parts_.open(part)).value_or(0)};
  }
  if (!has_content(done, checksums_of(direction, manifest))) return false;
  remove_runs(direction);
  return true;
}

void Workspace::finish_direction(Direction direction, const Manifest& manifest) const {
  sync_directory(parts_.directory);
  write_checkpoint(directory_ / done_name(direction), checksums_of(direction, manifest));
  remove_runs(direction);
}

void Workspace::remove_runs(Direction direction) const {
  for (const std::string& name : list_directory(directory_))
    if (block_of(name, direction)) remove_tree(directory_ / name);
}

void Workspace::write_checkpoint(const fs::path& path, std::string_view text) const {
  const fs::path unfinished = directory_ / path.filename().concat(kUnfinished);
  File file = File::create(unfinished);
  file.write(0, std::as_bytes(std::span(text)));
  file.sync();
  file.close();
  rename_durably(unfinished, path);
}

void Workspace::publish(const Manifest& manifest) {
  write_checkpoint(parts_.directory / kManifestName, manifest.to_text());
  refuse_to_replace_other_files(index_);
  if (!is_present(index_)) {
    rename_durably(parts_.directory, index_);
  } else if (!exchange_durably(parts_.directory, index_)) {
    rename_durably(index_, directory_ / kReplacedName);
    rename_durably(parts_.directory, index_);
  }
  published_ = true;
}

}  // namespace shrew
