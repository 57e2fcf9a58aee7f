#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <string_view>

#include "core/sizes.hpp"

namespace shrew {

/// An output, written from start to end, that appears under its name only at publish(). Until then it has no
/// name, so it vanishes however the process ends. Standard output, devices and pipes are written in place.
/// Every failure throws an Error with the file's name and the system's words.
class PendingFile {
 public:
  static constexpr size_t kBufferBytes = 64 * kKiB;

  /// kTemporaryName is what file systems without nameless files get. Such a file is removed after an error
  /// or a signal, but outlives kill -9.
  enum class Hiding { kNameless, kTemporaryName };

  /// "-" is standard output.
  explicit PendingFile(const std::filesystem::path& path, Hiding hiding = Hiding::kNameless);
  /// Adds to the end of `kept`, which outlasts the process. publish() then only flushes it.
  PendingFile(const std::filesystem::path& path, const std::filesystem::path& kept);
  PendingFile(const PendingFile&) = delete;
  PendingFile& operator=(const PendingFile&) = delete;
  ~PendingFile();

  /// True for standard output and for whatever exists and is not a plain file.
  [[nodiscard]] static bool is_written_in_place(const std::filesystem::path& path);

  [[nodiscard]] const std::string& name() const { return name_; }
  /// The file that publish() replaces. Empty if it will replace none.
  [[nodiscard]] const std::filesystem::path& destination() const { return destination_; }
  /// For a library that writes by itself: another descriptor for the file, which is the caller's to close.
  [[nodiscard]] int duplicate_descriptor() const;
  /// For one that also opens the file by itself: an absolute path.
  [[nodiscard]] std::string present_path() const;

  void write(std::string_view bytes);
  void write_file(const std::filesystem::path& path);
  /// Hands everything written to the system and reports what closing the file would.
  void flush();
  /// Puts the file on the disk.
  void sync();
  /// Does that and gives the file its name, replacing any file that had it.
  void publish();
  /// The same for a file that was `kept`, and is on the disk. It may lie on another file system.
  static void publish_kept(const std::filesystem::path& kept, const std::filesystem::path& path);

 private:
  void open_under_temporary_name();
  void give_name();
  void write_through(std::string_view bytes) const;

  std::string name_;
  std::filesystem::path destination_;
  std::string temporary_path_;
  std::string kept_path_;
  int descriptor_ = -1;
  std::string buffer_;
};

/// What an output of this name replaces: a symbolic link stays, and the file that it points to is replaced.
[[nodiscard]] std::filesystem::path follow_links(std::filesystem::path path);

/// Throws an Error if writing one of `outputs` would replace one of `inputs`, under whatever name or link.
void refuse_to_overwrite(std::span<const std::filesystem::path> outputs,
                         std::span<const std::filesystem::path> inputs);

/// `output`, once refuse_to_overwrite has passed it.
[[nodiscard]] std::filesystem::path checked_output(const std::filesystem::path& output,
                                                   std::span<const std::filesystem::path> inputs);

}  // namespace shrew
