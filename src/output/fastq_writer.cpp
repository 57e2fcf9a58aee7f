#include "output/fastq_writer.hpp"

#include <isa-l/igzip_lib.h>

#include <array>

#include "core/error.hpp"
#include "os/pending_file.hpp"

namespace shrew {
namespace {

constexpr int kLinesPerRecord = 4;

class GzipFile {
 public:
  explicit GzipFile(std::unique_ptr<PendingFile> file) : file_(std::move(file)) { start_member(); }

  /// Text is compressed in parts of one size, so the file does not depend on how it was split between calls.
  void write(std::string_view text) {
    has_text_ = true;
    while (!text.empty()) {
      const size_t count = text.copy(&waiting_[waiting_bytes_], waiting_.size() - waiting_bytes_);
      text.remove_prefix(count);
      waiting_bytes_ += count;
      if (waiting_bytes_ == waiting_.size()) compress_waiting();
    }
  }

  /// The file is whole after this, and more may follow.
  void end_member() {
    if (has_member_ && !has_text_) return;
    stream_.end_of_stream = 1;
    compress_waiting();
    file_->flush();
    has_member_ = true;
    has_text_ = false;
    start_member();
  }

  void publish() { file_->publish(); }

 private:
  void start_member() {
    isal_deflate_init(&stream_);
    stream_.gzip_flag = IGZIP_GZIP;
    stream_.level = 1;
    stream_.level_buf = workspace_.data();
    stream_.level_buf_size = workspace_.size();
  }

  void compress_waiting() {
    stream_.next_in = reinterpret_cast<uint8_t*>(waiting_.data());
    stream_.avail_in = waiting_bytes_;
    waiting_bytes_ = 0;
    do {
      stream_.next_out = reinterpret_cast<uint8_t*>(compressed_.data());
      stream_.avail_out = compressed_.size();
      if (isal_deflate(&stream_) != COMP_OK) throw Error("cannot compress {}", file_->name());
      file_->write({compressed_.data(), compressed_.size() - stream_.avail_out});
    } while (stream_.avail_in > 0 ||
             (stream_.end_of_stream != 0 && stream_.internal_state.state != ZSTATE_END));
  }

  std::unique_ptr<PendingFile> file_;
  bool has_member_ = false;
  bool has_text_ = false;  ///< Since the last member.
  isal_zstream stream_{};
  alignas(64) std::array<uint8_t, ISAL_DEF_LVL1_DEFAULT> workspace_{};
  std::array<char, 128 * kKiB> waiting_{};
  size_t waiting_bytes_ = 0;
  std::array<char, 64 * kKiB> compressed_{};
};

std::string_view take_record(std::string_view& text) {
  size_t length = 0;
  for (int line = 0; line < kLinesPerRecord; ++line) length = text.find('\n', length) + 1;
  const std::string_view record = text.substr(0, length);
  text.remove_prefix(length);
  return record;
}

}  // namespace

struct FastqWriter::State {
  using Files = std::vector<std::unique_ptr<GzipFile>>;

  const Files& files_for(bool pairs) {
    Files& own = files[pairs ? 1 : 0];
    if (own.empty())
      for (const auto& path : paths(prefix, pairs))
        own.push_back(
            std::make_unique<GzipFile>(open_output(path, journal, Journal::Kept::kAtEachCheckpoint)));
    return own;
  }

  std::string prefix;
  Journal* journal = nullptr;
  std::unique_ptr<PendingFile> standard_output;
  std::array<Files, 2> files;
};

FastqWriter::FastqWriter(const std::string& prefix, bool paired, Journal* journal)
    : state_(std::make_unique<State>()) {
  state_->prefix = prefix;
  state_->journal = journal;
  if (prefix == "-") state_->standard_output = std::make_unique<PendingFile>("-");
  state_->files_for(paired);
}

FastqWriter::~FastqWriter() = default;

std::vector<std::filesystem::path> FastqWriter::paths(const std::string& prefix, bool paired) {
  if (prefix == "-") return {};
  if (paired) return {prefix + "_1.fq.gz", prefix + "_2.fq.gz"};
  return {prefix + ".fq.gz"};
}

void FastqWriter::append_text(std::span<const ReadRecord> reads, std::string& text) {
  for (const ReadRecord& read : reads) {
    text += '@';
    text += read.title.empty() ? read.name : read.title;
    text += '\n';
    text += read.letters;
    text += "\n+\n";
    text += read.qualities;
    if (read.qualities.empty()) text.append(read.letters.size(), 'I');
    text += '\n';
  }
}

void FastqWriter::encode(std::span<const ReadRecord> reads, std::string& encoded) const {
  state_->standard_output ? append_text(reads, encoded) : encode_for_files(reads, encoded);
}

void FastqWriter::encode_for_files(std::span<const ReadRecord> reads, std::string& encoded) {
  encoded += static_cast<char>(reads.size());
  append_text(reads, encoded);
}

void FastqWriter::write(std::string_view encoded) {
  if (state_->standard_output) return state_->standard_output->write(encoded);
  while (!encoded.empty()) {
    const bool is_pair = encoded[0] == 2;
    encoded.remove_prefix(1);
    for (const auto& file : state_->files_for(is_pair)) file->write(take_record(encoded));
  }
}

void FastqWriter::checkpoint() {
  for (const State::Files& files : state_->files)
    for (const auto& file : files) file->end_member();
}

void FastqWriter::finish() {
  if (state_->standard_output) state_->standard_output->publish();
  checkpoint();  // No file appears unless all are complete.
  for (const State::Files& files : state_->files)
    for (const auto& file : files) file->publish();
}

}  // namespace shrew
