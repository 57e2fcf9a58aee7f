#include "io/byte_reader.hpp"

#include <htslib/hfile.h>
#include <isa-l/igzip_lib.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>
#include <vector>

#include "io/bam_layout.hpp"
#include "io/malformed.hpp"
#include "os/input_file.hpp"

namespace shrew {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kGzipMagic = "\x1f\x8b";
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

size_t read_stream(hFILE* stream, const std::string& name, void* into, size_t bytes) {
  const ssize_t count = hread(stream, into, bytes);
  if (count < 0) throw_system_error("read", name, errno);
  return count;
}

}  // namespace

/// Inflates one gzip member after another.
class ByteReader::Inflater {
 public:
  Inflater(hFILE* stream, const std::string& name) : stream_(stream), name_(name) {
    isal_inflate_init(&state_);
    state_.next_in = input_.data();
  }

  size_t read(std::span<char> into) {
    state_.next_out = reinterpret_cast<uint8_t*>(into.data());
    state_.avail_out = into.size();
    while (state_.avail_out > 0 && fault_.empty() && (in_member_ || start_member())) inflate_some();
    const size_t count = into.size() - state_.avail_out;
    if (count == 0 && !fault_.empty()) throw Malformed("{}", fault_);
    return count;
  }

  /// Reads on for a moment, because damage shows for certain only in the checksum that ends a member.
  std::string_view look_for_damage() {
    constexpr size_t kChunks = 4096;
    std::vector<char> discarded(64 * kKiB);
    try {
      for (size_t chunk = 0; chunk < kChunks && read(discarded) > 0;) ++chunk;
    } catch (const Malformed&) {
      if (fault_ == kCorrupt) return fault_;
    }
    return {};
  }

 private:
  static constexpr std::string_view kCorrupt = "the gzip data is corrupt";
  /// ISA-L forgets parts of a member's header that straddles two calls, so it gets this much at once.
  static constexpr size_t kHeaderBytes = 4 * kKiB;

  void top_up() {
    std::memmove(input_.data(), state_.next_in, state_.avail_in);
    state_.next_in = input_.data();
    state_.avail_in +=
        read_stream(stream_, name_, input_.data() + state_.avail_in, input_.size() - state_.avail_in);
  }

  bool start_member() {
    // Tapes and some download tools pad a file with zeros.
    for (;; ++state_.next_in, --state_.avail_in) {
      if (state_.avail_in < kHeaderBytes && !input_ended_) {
        top_up();
        input_ended_ = state_.avail_in < input_.size();
      }
      if (state_.avail_in == 0 || *state_.next_in != 0) break;
    }
    const std::string_view header(reinterpret_cast<const char*>(state_.next_in), state_.avail_in);
    if (header.empty()) {
      // BGZF is cut between members as easily as within one. Only its empty last block tells.
      if (is_bgzf_ && state_.total_out > 0)
        fault_ = "the file is truncated: BGZF's end-of-file block is missing";
      return false;
    }
    if (!kGzipMagic.starts_with(header.substr(0, 2))) {
      fault_ = "the gzip data is followed by something else";
      return false;
    }
    is_bgzf_ = header.size() >= 16 && (header[3] & 4) != 0 && header.substr(12, 4) == "BC\2\0"sv;
    isal_inflate_reset(&state_);  // Keeps the buffers' positions.
    state_.crc_flag = ISAL_GZIP;
    in_member_ = true;
    return true;
  }

  void inflate_some() {
    if (state_.avail_in == 0) top_up();
    const bool starved = state_.avail_in == 0;
    const uint32_t room = state_.avail_out;
    if (isal_inflate(&state_) != ISAL_DECOMP_OK) {
      fault_ = kCorrupt;
      state_.avail_out = room;
    } else if (state_.block_state == ISAL_BLOCK_FINISH) {
      in_member_ = false;
    } else if (starved && state_.avail_out == room) {
      fault_ = "the gzip data is truncated";
    }
  }

  hFILE* stream_;
  const std::string& name_;
  std::array<uint8_t, 128 * kKiB> input_;
  inflate_state state_;
  bool input_ended_ = false;
  bool in_member_ = false;
  bool is_bgzf_ = false;
  std::string_view fault_;
};

void ByteReader::StreamCloser::operator()(hFILE* stream) const {
  if (owns) hclose_abruptly(stream);
}

ByteReader::ByteReader(const std::filesystem::path& path)
    : name_(input_name(path)), stream_(nullptr, {.owns = true}) {
  const InputFile file = open_input(path);
  file_bytes_ = file.size;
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
  if (start_.starts_with(kGzipMagic)) inflater_ = std::make_unique<Inflater>(stream(), name_);
  start_.resize(read_past_start(start_));
  if (start_.starts_with(kBamMagic)) content_ = Content::kBam;
  if (content_ != Content::kText) return;
  for (const ForeignFormat& format : kForeignFormats) {
    if (!has_magic(start_, format)) continue;
    throw Error("{} is {}, which shrew does not read. Pipe it in: write <({} FILE) in place of the file",
                name_, format.description, format.command);
  }
}

void ByteReader::inflate_ahead() {
  if (!inflater_ || !file_bytes_) return;  // A thread that waits on a pipe could not be stopped.
  offset_ahead_ = htell(stream());
  ahead_ = std::make_unique<ReadAhead>([this](std::span<char> into) {
    const size_t count = inflater_->read(into);
    offset_ahead_ = htell(stream());
    return count;
  });
}

size_t ByteReader::read_past_start(std::span<char> into) {
  if (ahead_) return ahead_->read(into);
  return inflater_ ? inflater_->read(into) : read_stream(stream(), name_, into.data(), into.size());
}

size_t ByteReader::read(std::span<char> into) {
  if (start_delivered_ == start_.size()) return read_past_start(into);
  const size_t count = start_.copy(into.data(), into.size(), start_delivered_);
  start_delivered_ += count;
  return count;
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
