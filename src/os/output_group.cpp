#include "os/output_group.hpp"

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <vector>

#include "core/error.hpp"
#include "os/directory.hpp"
#include "os/directory_lock.hpp"
#include "os/faults.hpp"
#include "os/system.hpp"

namespace shrew {
namespace {

namespace fs = std::filesystem;

/// One process's turn to replace an output. The old files wait in a hidden folder until it ends.
class Replacement {
 public:
  explicit Replacement(const fs::path& output) : folder_(folder_for(output)), lock_(folder_, [] {}) {}
  Replacement(const Replacement&) = delete;
  Replacement& operator=(const Replacement&) = delete;
  ~Replacement() {
    if (!keeps_folder_) lock_.remove_directory();
  }

  void set_aside(const fs::path& path) {
    if (!is_present(path)) return;
    FaultInjection::check(DiskAction::kRename, path.native());
    Lease::require_all_held();
    if (std::rename(path.c_str(), place_of(moved_.size()).c_str()) == 0) return moved_.push_back(path);
    if (errno != EXDEV) throw_system_error("replace", path.string(), errno);
    remove_file(path);
  }

  /// The first comes back last, and only if all others have.
  void put_back() {
    for (size_t number = moved_.size(); number-- > 0 && !keeps_folder_;)
      keeps_folder_ = std::rename(place_of(number).c_str(), moved_[number].c_str()) != 0;
  }

 private:
  /// Outputs whose long names start alike share one.
  static fs::path folder_for(const fs::path& output) {
    constexpr size_t kMostLetters = 100;
    std::string name = output.filename().string().substr(0, kMostLetters);
    std::erase_if(name, [](unsigned char byte) { return byte > 127; });  // A cut may split a character.
    return output.parent_path() / (".shrew-" + name + ".replaced");
  }
  [[nodiscard]] fs::path place_of(size_t number) const { return folder_ / std::to_string(number); }

  fs::path folder_;
  DirectoryLock lock_;
  std::vector<fs::path> moved_;
  bool keeps_folder_ = false;
};

}  // namespace

void OutputGroup::publish(const std::function<void()>& name_output) const {
  if (companion_names.empty()) return name_output();
  for (PendingFile* const companion : companions) companion->sync();
  const fs::path destination = follow_links(output);
  Replacement replacement(destination);
  if (companions.empty() && std::ranges::none_of(companion_names, is_present)) return name_output();

  std::vector<fs::path> arriving;
  try {
    replacement.set_aside(destination);
    for (PendingFile* const companion : companions) {
      if (companion->destination().empty()) continue;
      replacement.set_aside(companion->destination());
      arriving.push_back(companion->destination());
    }
    for (const fs::path& name : companion_names)
      if (!PendingFile::is_written_in_place(name) && std::ranges::count(arriving, follow_links(name)) == 0)
        replacement.set_aside(name);
    for (PendingFile* const companion : companions) companion->publish();
    name_output();
  } catch (const Error&) {
    // Then either nothing has changed yet, or the new files all have their names.
    if (is_present(destination)) throw;
    for (const fs::path& path : arriving) remove_file(path);
    replacement.put_back();
    throw;
  }
  // Readers distrust an index that is older than its file.
  for (const fs::path& path : arriving) touch(path);
}

}  // namespace shrew
