#include "support/temp_dir.hpp"

#include <unistd.h>

#include <cstdlib>
#include <fstream>
#include <sstream>

#include "core/error.hpp"

namespace shrew::test {

TempDir::TempDir() {
  std::string name = (std::filesystem::temp_directory_path() / "shrew-test-XXXXXX").string();
  if (::mkdtemp(name.data()) == nullptr) throw_system_error("create", name, errno);
  path_ = name;
}

TempDir::~TempDir() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

std::filesystem::path TempDir::write(std::string_view name, std::string_view content) const {
  std::filesystem::path file = path_ / name;
  std::ofstream out(file, std::ios::binary);
  if (!(out << content).flush()) throw Error("cannot write {}", file.string());
  return file;
}

std::string read_file(const std::filesystem::path& path) {
  const std::ifstream in(path, std::ios::binary);
  if (!in) throw Error("cannot open {}", path.string());
  std::ostringstream content;
  content << in.rdbuf();
  return content.str();
}

}  // namespace shrew::test
