#include "stream/byte_reader.hpp"

#include <htslib/hfile.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <utility>

#include "stream/inflater.hpp"
#include "stream/malformed.hpp"

namespace shrew {
namespace {

using namespace std::string_view_literals;

constexpr size_t kStartBytes = 512;

/// A format that is recognised only to tell the user how to pipe it in.
struct ForeignFormat {
  size_t offset;
  std::string_view magic;
  std::string_view description;
  std::string_view command;
};

constexpr std::array<ForeignFormat, 9> kForeignFormats = {{
    {0, kGzipMagic, "compressed twice", "gzip -dc"},
    {0, "BZh", "compressed with bzip2", "bzip2 -dc"},
    {0, "\xfd\x37zXZ", "compressed with xz", "xz -dc"},
    {0, "\x28\xb5\x2f\xfd", "compressed with zstd", "zstd -dc"},
    {0, "\x04\x22\x4d\x18", "compressed with lz4", "lz4 -dc"},
    {0, "PK\x03\x04", "a zip archive", "unzip -p"},
    {0, "7z\xbc\xaf", "a 7-Zip archive", "7z e -so"},
    {0, "NCBI.sra", "an SRA archive", "fasterq-dump --split-spot --stdout"},
    {257, "ustar\0"sv, "a tar archive", "tar -xOf"},
}};

bool has_magic(std::string_view start, const ForeignFormat& format) {
  if (start.size() < format.offset) return false;
  const std::string_view here = start.substr(format.offset);
  // GNU tar spells the magic its own way.
  return here.starts_with(format.magic) || (format.offset > 0 && here.starts_with("ustar  \0"sv));
}

}  // namespace

void ByteReader::StreamCloser::operator()(hFILE* stream) const {
  if (owns) hclose_abruptly(stream);
}

ByteReader::ByteReader(const std::filesystem::path& path) : ByteReader(open_input(path), input_name(path)) {}

ByteReader::ByteReader(const InputFile& file, std::string name)
    : name_(std::move(name)), file_bytes_(file.size), stream_(nullptr, {.owns = true}) {
  stream_.reset(hdopen(file.descriptor, "r"));
  if (!stream_) throw_system_error("open", name_, errno);
  try {
    identify_content();
  } catch (const Malformed& fault) {
    refuse(0, {}, fault.what());
  }
}

ByteReader::~ByteReader() = default;

void ByteReader::identify_content() {
  start_.resize(kStartBytes);
  const ssize_t peeked = hpeek(stream(), start_.data(), start_.size());
  if (peeked < 0) throw_system_error("read", name_, errno);
  if (start_.starts_with("CRAM") && start_[4] < ' ') {
    start_.resize(peeked);
    content_ = Content::kCram;
    return;
  }
  if (start_.starts_with(kGzipMagic))
    inflater_ = std::make_unique<Inflater>([this](std::span<char> into) { return read_stream(into); });
  size_t filled = 0;
  try {
    for (size_t count = 1; count > 0 && filled < start_.size(); filled += count)
      count = read_past_start(std::span(start_).subspan(filled));
  } catch (const Malformed&) {
    if (filled == 0) throw;  // Otherwise it is thrown again in its turn.
  }
  start_.resize(filled);
  if (start_.starts_with(kBamMagic)) content_ = Content::kBam;
  if (content_ != Content::kText) return;
  for (const ForeignFormat& format : kForeignFormats) {
    if (!has_magic(start_, format)) continue;
    throw Error("{} is {}, which shrew does not read. Pipe it in: write <({} FILE) in place of the file",
                name_, format.description, format.command);
  }
}

void ByteReader::inflate_ahead(unsigned most_threads) {
  if (!inflater_ || !file_bytes_ || ahead_) return;  // A thread that waits on a pipe could not be stopped.
  offset_ahead_ = htell(stream());
  const auto fetch = [this](ReadAhead::Piece& piece) {
    inflater_->fetch(piece);
    offset_ahead_ = htell(stream());
  };
  ahead_ = std::make_unique<ReadAhead>(inflater_->is_bgzf() ? most_threads : 1, fetch, Inflater::unpack);
}

size_t ByteReader::read_stream(std::span<char> into) {
  const ssize_t count = hread(stream(), into.data(), into.size());
  if (count < 0) throw_system_error("read", name_, errno);
  return count;
}

size_t ByteReader::read_past_start(std::span<char> into) {
  try {
    if (ahead_) return ahead_->read(into);
    return inflater_ ? inflater_->read(into) : read_stream(into);
  } catch (const MissingEndBlock&) {
    if (end_observer_ == nullptr) throw;
    if (!std::exchange(has_warned_of_end_, true))
      end_observer_->warning(fmt::format(
          "{} lacks BGZF's end-of-file block. bcl2fastq writes such files, but it could also be truncated",
          name_));
    return 0;
  }
}

size_t ByteReader::read(std::span<char> into) {
  if (start_delivered_ == start_.size()) return read_past_start(into);
  const size_t count = start_.copy(into.data(), into.size(), start_delivered_);
  start_delivered_ += count;
  return count;
}

uint64_t ByteReader::expected_bam_bytes() const {
  const uint64_t percent = content_ == Content::kCram ? 200 : inflater_ ? 130 : 50;
  return file_bytes_.value_or(0) / 100 * percent;
}

double ByteReader::fraction_read() const {
  if (!file_bytes_) return -1;
  if (*file_bytes_ == 0) return 1;
  const uint64_t offset = ahead_ ? offset_ahead_.load() : htell(stream());
  return std::min(1.0, static_cast<double>(offset) / static_cast<double>(*file_bytes_));
}

void ByteReader::refuse(uint64_t record, std::string_view record_name, std::string_view cause) {
  ahead_.reset();
  // Reading on from a pipe could wait for ever.
  const std::string_view damage = inflater_ && file_bytes_ ? inflater_->look_for_damage() : ""sv;
  if (!damage.empty()) cause = damage;
  if (record == 0) throw Error("{}: {}", name_, cause);
  if (record_name.empty()) throw Error("{}, record {}: {}", name_, record, cause);
  throw Error("{}, record {} ({}): {}", name_, record, excerpt(record_name), cause);
}

}  // namespace shrew
