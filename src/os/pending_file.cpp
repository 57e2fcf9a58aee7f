#include "os/pending_file.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <random>

#include "core/error.hpp"
#include "os/directory.hpp"
#include "os/faults.hpp"
#include "os/file.hpp"
#include "os/input_file.hpp"
#include "os/lease.hpp"
#include "os/platform.hpp"

namespace shrew {
namespace {

namespace fs = std::filesystem;

/// The temporary names to remove if a signal ends the process. A command has only a few outputs.
std::array<std::atomic<const char*>, 16> temporary_paths;

void remove_temporaries_and_die(int signal_number) {
  for (const auto& slot : temporary_paths) {
    if (const char* const path = slot.load()) ::unlink(path);
  }
  std::raise(signal_number);  // The default action is back in place.
}

void remove_on_signal(const char* path) {
  for (const int signal_number : {SIGINT, SIGTERM, SIGHUP, SIGPIPE, SIGXFSZ}) {
    struct sigaction action {};
    // A signal that is ignored, as under nohup, or that the program handles, is left as it is.
    if (::sigaction(signal_number, nullptr, &action) != 0 || action.sa_handler != SIG_DFL) continue;
    action.sa_handler = remove_temporaries_and_die;
    action.sa_flags = SA_RESETHAND;
    ::sigaction(signal_number, &action, nullptr);
  }
  for (auto& slot : temporary_paths) {
    if (const char* free = nullptr; slot.compare_exchange_strong(free, path)) return;
  }
}

void keep_on_signal(const char* path) {
  for (auto& slot : temporary_paths) {
    const char* expected = path;
    slot.compare_exchange_strong(expected, nullptr);
  }
}

std::string unused_name_beside(const fs::path& path) {
  std::random_device random;
  return (path.parent_path() / fmt::format(".shrew-{:08x}{:08x}.partial", random(), random())).string();
}

bool is_standard_output(const fs::path& path) { return path == "-" || path == "/dev/stdout"; }

}  // namespace

fs::path follow_links(fs::path path) {
  constexpr int kMostLinks = 40;
  std::error_code ignored;
  for (int links = 0; links < kMostLinks && fs::is_symlink(path, ignored); ++links)
    path = path.parent_path() / fs::read_symlink(path, ignored);
  return path;
}

bool PendingFile::is_written_in_place(const fs::path& path) {
  // These name a descriptor, even when the shell has pointed it at a plain file.
  if (is_standard_output(path) || path == "/dev/stderr" || path.parent_path() == "/dev/fd" ||
      path.parent_path() == "/proc/self/fd")
    return true;
  std::error_code ignored;
  const fs::file_status status = fs::status(path, ignored);
  return fs::exists(status) && !fs::is_regular_file(status);
}

PendingFile::PendingFile(const fs::path& path, Hiding hiding)
    : name_(path == "-" ? "standard output" : path.string()) {
  if (is_standard_output(path)) {
    descriptor_ = ::fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0);
  } else if (is_written_in_place(path)) {
    descriptor_ = ::open(path.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC);
  } else {
    destination_ = follow_links(path);
    // A name that is too long, or a file that is write-protected, should not come to light hours later.
    if (::access(destination_.c_str(), W_OK) != 0 && errno != ENOENT)
      throw_system_error("create", name_, errno);
    if (hiding == Hiding::kNameless) descriptor_ = platform::open_nameless(destination_.parent_path());
    if (descriptor_ < 0) open_under_temporary_name();
  }
  if (descriptor_ < 0) throw_system_error("open", name_, errno);
}

PendingFile::PendingFile(const fs::path& path, const fs::path& kept)
    : name_(path.string()), kept_path_(kept) {
  if (!is_written_in_place(path)) const PendingFile trial(path);  // A refusal should not come hours later.
  Lease::require_all_held();
  descriptor_ = ::open(kept.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666);
  if (descriptor_ < 0) throw_system_error("create", kept_path_, errno);
}

void PendingFile::open_under_temporary_name() {
  temporary_path_ = unused_name_beside(destination_);
  remove_on_signal(temporary_path_.c_str());
  descriptor_ = ::open(temporary_path_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (descriptor_ >= 0) return;
  keep_on_signal(temporary_path_.c_str());
  throw_system_error("create", name_, errno);
}

PendingFile::~PendingFile() {
  ::close(descriptor_);
  if (temporary_path_.empty()) return;
  ::unlink(temporary_path_.c_str());  // After publish() there is nothing of this name.
  keep_on_signal(temporary_path_.c_str());
}

int PendingFile::duplicate_descriptor() const {
  const int duplicate = ::fcntl(descriptor_, F_DUPFD_CLOEXEC, 0);
  if (duplicate < 0) throw_system_error("write", name_, errno);
  return duplicate;
}

std::string PendingFile::present_path() const {
  if (kept_path_.empty() && temporary_path_.empty()) return platform::path_of_nameless(descriptor_);
  return fs::absolute(kept_path_.empty() ? temporary_path_ : kept_path_);
}

void PendingFile::write(std::string_view bytes) {
  if (buffer_.size() + bytes.size() > kBufferBytes) {
    write_through(buffer_);
    buffer_.clear();
  }
  if (bytes.size() > kBufferBytes) return write_through(bytes);
  buffer_.reserve(kBufferBytes);
  buffer_ += bytes;
}

void PendingFile::write_through(std::string_view bytes) const {
  if (!bytes.empty()) FaultInjection::check(DiskAction::kWrite, name_);
  while (!bytes.empty()) {
    Lease::require_all_held();
    const ssize_t count = ::write(descriptor_, bytes.data(), bytes.size());
    if (count < 0 && errno == EINTR) continue;
    if (count < 0) throw_system_error("write", name_, errno);
    bytes.remove_prefix(count);
  }
}

void PendingFile::flush() {
  write_through(buffer_);
  buffer_.clear();
  // Network file systems report a full disk at any close, and the file itself must stay open to be named.
  FaultInjection::check(DiskAction::kClose, name_);
  if (::close(duplicate_descriptor()) != 0) throw_system_error("close", name_, errno);
}

void PendingFile::sync() {
  flush();
  if (destination_.empty()) return;
  FaultInjection::check(DiskAction::kSync, name_);
  if (const int failure = platform::sync_data(descriptor_)) throw_system_error("write", name_, failure);
}

void PendingFile::publish() {
  sync();
  if (destination_.empty()) return;
  give_name();
  sync_directory_of(destination_);
}

void PendingFile::publish_kept(const fs::path& kept, const fs::path& path) {
  if (!is_written_in_place(path)) {
    const fs::path destination = follow_links(path);
    FaultInjection::check(DiskAction::kRename, kept.native());
    Lease::require_all_held();
    if (std::rename(kept.c_str(), destination.c_str()) == 0) return sync_directory_of(destination);
    if (errno != EXDEV) throw_system_error("create", path.string(), errno);
  }
  PendingFile copy(path);
  copy.write_file(kept);
  copy.publish();
}

void PendingFile::write_file(const fs::path& path) {
  const File source = File::open(path);
  std::string bytes(4 * kBufferBytes, '\0');
  uint64_t offset = 0;
  for (size_t count = 0; (count = source.read_up_to(offset, std::as_writable_bytes(std::span(bytes)))) > 0;
       offset += count)
    write(std::string_view(bytes).substr(0, count));
}

void PendingFile::give_name() {
  FaultInjection::check(DiskAction::kRename, name_);
  Lease::require_all_held();
  if (temporary_path_.empty()) {
    int failure = platform::give_name(descriptor_, destination_.c_str());
    if (failure == 0) return;
    if (failure == EEXIST) {  // Only rename can replace a file in one step.
      temporary_path_ = unused_name_beside(destination_);
      remove_on_signal(temporary_path_.c_str());
      failure = platform::give_name(descriptor_, temporary_path_.c_str());
    }
    if (failure != 0) throw_system_error("create", name_, failure);
  }
  if (std::rename(temporary_path_.c_str(), destination_.c_str()) != 0)
    throw_system_error("create", name_, errno);
}

void refuse_to_overwrite(std::span<const fs::path> outputs, std::span<const fs::path> inputs) {
  for (const fs::path& output : outputs) {
    for (const fs::path& input : inputs) {
      if (output != "-" && is_same_input(output, input))
        throw Error("the output {} is also an input ({}): choose another name", output.string(),
                    input_name(input));
    }
  }
}

fs::path checked_output(const fs::path& output, std::span<const fs::path> inputs) {
  refuse_to_overwrite({&output, 1}, inputs);
  return output;
}

}  // namespace shrew
