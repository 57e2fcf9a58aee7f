#include "io/io_test.hpp"

#include <algorithm>
#include <cstdlib>
#include <random>

#include "io/tags.hpp"

namespace shrew::test {
namespace {

std::string described(const ReadRecord& read) {
  std::string tags(most_sam_text(read.tags), ' ');
  tags.resize(put_sam_tags(read.tags, tags.data()) - tags.data());
  return fmt::format("{} {} {}{}", read.name, read.letters, read.qualities, tags);
}

}  // namespace

std::string refusal_of(const std::function<void()>& action) {
  try {
    action();
  } catch (const Error& error) {
    return error.what();
  }
  return "no error";
}

std::string random_letters(size_t count) {
  std::mt19937 random(count);
  std::string letters(count, 'N');
  for (char& letter : letters) letter = "ACGT"[random() % 4];
  return letters;
}

std::string replaced(std::string text, std::string_view from, std::string_view to) {
  for (size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size())
    text.replace(at, from.size(), to);
  return text;
}

std::string utf16(std::string_view text, bool big_endian) {
  std::string wide(2 * text.size(), '\0');
  for (size_t i = 0; i < text.size(); ++i) wide[2 * i + big_endian] = text[i];
  return wide;
}

std::string IoTest::shell(const std::string& command) const {
  const TempDir captured;
  const std::string line =
      fmt::format("cd '{}' && ({}) > '{}'", dir_.path().string(), command, (captured / "out").string());
  EXPECT_EQ(std::system(line.c_str()), 0) << command;
  return read_file(captured / "out");
}

std::string IoTest::gzip(std::string_view text) const {
  dir_.write("plain", text);
  return shell("gzip -1c plain && rm plain");
}

Lines IoTest::files() const {
  Lines names;
  for (const auto& entry : std::filesystem::directory_iterator(dir_.path()))
    names.push_back(entry.path().filename());
  std::ranges::sort(names);
  return names;
}

Lines IoTest::read_all(const ReadSourceOptions& options) {
  ReadSource source(options, *this);
  Lines reads;
  for (ReadRecord read, mate; source.next(read, mate);) {
    reads.push_back(described(read));
    if (source.paired()) reads.push_back(described(mate));
  }
  return reads;
}

Lines IoTest::reads_in(std::string_view content, ReadSourceOptions options) {
  options.reads = dir_.write("reads", content);
  return read_all(options);
}

std::string IoTest::refusal_of_reads(std::string_view content, const ReadSourceOptions& options) {
  return refusal_of([&] { reads_in(content, options); });
}

}  // namespace shrew::test
