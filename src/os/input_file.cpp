#include "os/input_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>

#include "core/error.hpp"

namespace shrew {
namespace {

bool examine(const std::filesystem::path& path, struct stat& status) {
  return (path == "-" ? ::fstat(STDIN_FILENO, &status) : ::stat(path.c_str(), &status)) == 0;
}

}  // namespace

InputFile open_input(const std::filesystem::path& path) {
  struct stat status {};
  if (!examine(path, status)) throw_system_error("open", input_name(path), errno);
  if (S_ISDIR(status.st_mode)) throw_system_error("read", input_name(path), EISDIR);

  InputFile file;
  file.descriptor =
      path == "-" ? ::fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0) : ::open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (file.descriptor < 0) throw_system_error("open", input_name(path), errno);
  if (S_ISREG(status.st_mode)) file.size = status.st_size;
  return file;
}

std::optional<uint64_t> input_size(const std::filesystem::path& path) {
  struct stat status {};
  return examine(path, status) && S_ISREG(status.st_mode) ? std::optional<uint64_t>(status.st_size)
                                                          : std::nullopt;
}

std::string input_name(const std::filesystem::path& path) {
  return path == "-" ? "standard input" : path.string();
}

bool is_same_input(const std::filesystem::path& first, const std::filesystem::path& second) {
  struct stat one {};
  struct stat other {};
  return examine(first, one) && examine(second, other) && !S_ISCHR(one.st_mode) &&
         one.st_dev == other.st_dev && one.st_ino == other.st_ino;
}

}  // namespace shrew
