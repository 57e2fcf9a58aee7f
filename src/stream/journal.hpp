// What a run has done so far, kept in a directory so that another can go on from there. Files only grow, and
// a checkpoint holds their sizes and checksums along with the state of whatever writes them. Invariant: a
// checkpoint gets its name only once all that it refers to is on the disk, and is used only if all of that is
// still there.

#pragma once

#include <future>
#include <map>
#include <memory>

#include "core/observer.hpp"
#include "os/directory.hpp"
#include "os/directory_lock.hpp"
#include "os/file.hpp"
#include "os/pending_file.hpp"

namespace shrew {

class Journal {
 public:
  static constexpr uint64_t kMemoryBytes = 1 * kMiB;
  /// All that the results depend on. Each key completes "... has changed".
  using Identity = std::map<std::string, std::string>;
  /// Whether an output can be continued, or has to be written in one go.
  enum class Kept : uint8_t { kAtEachCheckpoint, kOnceSealed };

  /// Takes up the checkpoint in `directory`, or else says why not and starts afresh. `outputs` are all that
  /// the run might write.
  Journal(std::filesystem::path directory, std::vector<std::filesystem::path> outputs,
          const Identity& identity, Caching caching, Observer& observer);
  Journal(const Journal&) = delete;
  Journal& operator=(const Journal&) = delete;
  /// Without a checkpoint, it leaves nothing behind.
  ~Journal();

  /// Says why, and drops all progress. No file may be open yet.
  void start_afresh(std::string_view why);

  /// The state that was put under `key`. Empty if none was.
  [[nodiscard]] std::string_view state(const std::string& key) const;
  void put_state(const std::string& key, std::string state) { states_[key] = std::move(state); }

  /// These two hold what they held at the checkpoint.
  [[nodiscard]] std::unique_ptr<PendingFile> open_output(const std::filesystem::path& output, Kept kept);
  [[nodiscard]] File open_scratch(const std::string& name);

  /// Takes a checkpoint of the states and of the files as they are now. It reaches the disk in the
  /// background, and a later call throws if it does not.
  void commit();
  /// Takes one in which some pages of a scratch file no longer count, and waits for it.
  void commit_without(const std::string& name, std::span<const Extent> unused);
  /// Takes the last one, in which all outputs are complete.
  void seal();
  [[nodiscard]] bool is_sealed() const { return sealed_; }
  /// Gives the outputs of a sealed journal their names, as far as they lack them. `last` comes last, in an
  /// OutputGroup with those that have one of `companion_names`.
  void publish(const std::filesystem::path& last, std::span<const std::filesystem::path> companion_names);
  void remove();

 private:
  struct Stretch {
    uint64_t offset;
    uint64_t bytes;
    uint64_t checksum;
  };
  struct KeptFile {
    uint64_t bytes = 0;
    std::vector<Stretch> stretches;
  };

  /// Why the checkpoint cannot be used. Empty if it has been loaded.
  [[nodiscard]] std::string load(std::string_view checkpoint);
  [[nodiscard]] bool is_intact(const std::string& name, const KeptFile& kept) const;
  void drop_all_but_kept_files();
  [[nodiscard]] Stretch measure(const File& file, uint64_t offset, uint64_t end) const;
  void write_checkpoint(std::string text, const std::map<std::string, uint64_t>& sizes);
  void wait();

  const std::filesystem::path directory_;
  const std::vector<std::filesystem::path> outputs_;
  const Identity identity_;
  const Caching caching_;
  Observer& observer_;
  DirectoryLock lock_;

  std::map<std::string, std::string> states_;
  std::map<std::string, Kept> open_files_;
  bool sealed_ = false;
  bool removed_ = false;
  std::map<std::string, KeptFile> kept_files_;  ///< Belongs to `writing_` while that runs.
  std::future<void> writing_;
};

/// An output in `journal`, or if that is null, one that vanishes unless it is published.
[[nodiscard]] std::unique_ptr<PendingFile> open_output(const std::filesystem::path& output, Journal* journal,
                                                       Journal::Kept kept);

}  // namespace shrew
