#include "index/index_kind.hpp"

#include "core/error.hpp"
#include "index/pack.hpp"
#include "os/file.hpp"

namespace shrew {

bool file_starts_with(const std::filesystem::path& path, std::string_view magic) {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(path, ignored)) return false;
  std::string start(magic.size(), '\0');
  try {
    (void)File::open(path).read_up_to(0, std::as_writable_bytes(std::span(start)));
  } catch (const Error&) {  // A FASTA that only stands for its index need not be readable.
  }
  return start == magic;
}

bool starts_as_fmd(const std::filesystem::path& path) { return file_starts_with(path, "RLD\3"); }

bool is_run_index(const std::filesystem::path& path) {
  if (file_starts_with(path, "RB\2"))
    throw Error(
        "{0} is in ropebwt3's .fmr format, which shrew does not read; convert it with 'ropebwt3 build -i {0} "
        "-do {1}'",
        path.string(), std::filesystem::path(path).replace_extension(".fmd").string());
  std::error_code ignored;
  return starts_as_fmd(path) ||
         (path.extension() == ".fmd" && !std::filesystem::is_directory(path, ignored) &&
          !std::filesystem::exists(path.string() + ".shrew", ignored) && !find_pack(path));
}

}  // namespace shrew
