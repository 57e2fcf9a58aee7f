#include "construct/build_folder.hpp"

#include <algorithm>

#include "core/error.hpp"
#include "os/file.hpp"

namespace shrew {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kInputName = "input";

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

fs::path workspace_of(const fs::path& index) {
  fs::path directory = index.string() + ".partial";
  // The lock file is the first to come and the last to go. A listed name that has gone too means that
  // another build has just ended.
  const std::vector<std::string> names = list_directory(directory);
  if (!names.empty() && std::ranges::none_of(names, DirectoryLock::owns) &&
      !is_present(directory / DirectoryLock::kFileName) && is_present(directory / names[0]))
    throw Error("{} exists and was not made by shrew; remove it or choose another name", directory.string());
  return directory;
}

}  // namespace

BuildFolder::BuildFolder(const fs::path& index, Observer& observer)
    : index_(resolve(index)), directory_(workspace_of(index_)), observer_(observer), lock_(directory_, [&] {
        observer.note(fmt::format("waiting for another build of {}", index_.string()));
      }) {}

BuildFolder::~BuildFolder() {
  if (published_ || !(is_present(directory_ / kInputName) || is_present(directory_ / kPublishingName)))
    lock_.remove_directory();
}

void BuildFolder::give_up_checkpoints() const { remove_tree(directory_ / kInputName); }

void BuildFolder::adopt(std::string_view input) {
  const fs::path path = directory_ / kInputName;
  const bool has_checkpoints = is_present(path);
  const bool same = has_checkpoints && has_content(path, input);
  if (has_checkpoints && !same) {
    observer_.note(
        fmt::format("{} is from other input or another release; starting afresh", directory_.string()));
    give_up_checkpoints();
  }
  for (const std::string& name : list_directory(directory_))
    if (!DirectoryLock::owns(name) && name != kKeptName && (!same || name.ends_with(kUnfinished)))
      remove_tree(directory_ / name);
  if (!same) write_checkpoint(path, input);
}

bool BuildFolder::has_content(const fs::path& path, std::string_view expected) {
  std::string text(expected.size() + 1, '\0');
  text.resize(File::open(path).read_up_to(0, std::as_writable_bytes(std::span(text))));
  return text == expected;
}

void BuildFolder::write_checkpoint(const fs::path& path, std::string_view text) const {
  const fs::path unfinished = directory_ / path.filename().concat(kUnfinished);
  File file = File::create(unfinished);
  file.write(0, std::as_bytes(std::span(text)));
  file.sync();
  file.close();
  rename_durably(unfinished, path);
}

}  // namespace shrew
