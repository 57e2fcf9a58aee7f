#include "stream/journal.hpp"

#include <isa-l/crc64.h>

#include <algorithm>

#include "core/error.hpp"
#include "os/memory_map.hpp"
#include "os/output_group.hpp"
#include "stream/fields.hpp"

namespace shrew {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kOwnPrefix = "shrew.";
constexpr std::string_view kCheckpointName = "shrew.checkpoint";
constexpr std::string_view kMagic = "shrew checkpoint 1\n";
constexpr uint64_t kMostCheckpointBytes = 64 * kMiB;

uint64_t crc_of(std::span<const std::byte> bytes, uint64_t before = 0) {
  return crc64_ecma_refl(before, reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size());
}

std::string output_name(size_t number) { return fmt::format("{}output-{}", kOwnPrefix, number); }
std::string scratch_name(const std::string& name) { return std::string(kOwnPrefix) + name; }

/// The directory will be emptied, so it must not be somebody's own. Systems leave hidden files everywhere.
const fs::path& checked_directory(const fs::path& directory) {
  for (const std::string& name : list_directory(directory))
    if (!name.starts_with(kOwnPrefix) && !name.starts_with('.'))
      throw Error("{} holds {}, which is not shrew's: move it away to use --resume", directory.string(),
                  name);
  return directory;
}

/// Without its checksum. Empty if it is damaged.
std::string read_checkpoint(const fs::path& path) {
  const File file = File::open(path);
  if (file.size() < kMagic.size() + sizeof(uint64_t) || file.size() > kMostCheckpointBytes) return {};
  std::string text(file.size(), '\0');
  file.read(0, std::as_writable_bytes(std::span(text)));
  const auto checksum = load_number<uint64_t>(&text[text.size() - sizeof(uint64_t)]);
  text.resize(text.size() - sizeof checksum);
  return crc_of(std::as_bytes(std::span(text))) == checksum ? text : "";
}

void append_texts(const std::map<std::string, std::string>& texts, std::string& to) {
  append_number<uint64_t>(texts.size(), to);
  for (const auto& [key, text] : texts) {
    append_sized(key, to);
    append_sized(text, to);
  }
}

std::map<std::string, std::string> take_texts(std::string_view& from) {
  std::map<std::string, std::string> texts;
  for (auto left = take_number<uint64_t>(from); left > 0; --left) {
    std::string& text = texts[std::string(take_sized(from))];
    text = take_sized(from);
  }
  return texts;
}

}  // namespace

Journal::Journal(fs::path directory, std::vector<fs::path> outputs, const Identity& identity, Caching caching,
                 Observer& observer)
    : directory_(std::move(directory)),
      outputs_(std::move(outputs)),
      identity_(identity),
      caching_(caching),
      observer_(observer),
      lock_(checked_directory(directory_), [&] {
        observer.warning(fmt::format("waiting for another run that is using {}", directory_.string()));
      }) {
  sync_directory_of(directory_);
  std::error_code ignored;
  if (fs::exists(directory_ / kCheckpointName, ignored))
    if (const std::string why = load(read_checkpoint(directory_ / kCheckpointName)); !why.empty())
      start_afresh(why);
  drop_all_but_kept_files();
}

Journal::~Journal() {
  if (writing_.valid()) writing_.wait();
  std::error_code unknown;
  if (!removed_ && !fs::exists(directory_ / kCheckpointName, unknown) && !unknown) lock_.remove_directory();
}

std::string Journal::load(std::string_view checkpoint) {
  if (checkpoint.empty()) return "its checkpoint is damaged";
  if (!checkpoint.starts_with(kMagic)) return "shrew's version has changed";
  checkpoint.remove_prefix(kMagic.size());
  Identity earlier = take_texts(checkpoint);
  for (const auto& [what, value] : identity_)
    if (earlier[what] != value) return what + " has changed";

  states_ = take_texts(checkpoint);
  sealed_ = take_number<bool>(checkpoint);
  while (!checkpoint.empty()) {
    const std::string name(take_sized(checkpoint));
    KeptFile& kept = kept_files_[name];
    kept.bytes = take_number<uint64_t>(checkpoint);
    kept.stretches = take_numbers<Stretch>(checkpoint);
    if (!is_intact(name, kept)) return name + " is damaged or missing";
  }
  return {};
}

bool Journal::is_intact(const std::string& name, const KeptFile& kept) const {
  std::error_code missing;
  fs::path path = directory_ / name;
  for (size_t number = 0; sealed_ && number < outputs_.size(); ++number)
    if (name == output_name(number) && !fs::exists(path, missing)) path = outputs_[number];
  if (const uint64_t size = fs::file_size(path, missing);
      missing || size < kept.bytes || (sealed_ && size > kept.bytes))
    return false;
  const File file = File::open(path, caching_);
  return std::ranges::all_of(kept.stretches, [&](const Stretch& stretch) {
    observer_.progress("checking earlier work", -1);
    return measure(file, stretch.offset, stretch.offset + stretch.bytes).checksum == stretch.checksum;
  });
}

void Journal::start_afresh(std::string_view why) {
  observer_.warning(fmt::format("cannot resume from {}: {}; starting afresh", directory_.string(), why));
  remove_tree(directory_ / kCheckpointName);
  states_.clear();
  kept_files_.clear();
  sealed_ = false;
  drop_all_but_kept_files();
}

void Journal::drop_all_but_kept_files() {
  for (const std::string& name : list_directory(directory_)) {
    if (const auto kept = kept_files_.find(name); kept != kept_files_.end()) {
      open_files_[name] = Kept::kAtEachCheckpoint;
      if (!sealed_) File::update(directory_ / name).resize(kept->second.bytes);
    } else if (name.starts_with(kOwnPrefix) && name != kCheckpointName && !DirectoryLock::owns(name)) {
      open_files_.erase(name);
      remove_tree(directory_ / name);
    }
  }
}

std::string_view Journal::state(const std::string& key) const {
  const auto found = states_.find(key);
  return found != states_.end() ? found->second : std::string_view();
}

std::unique_ptr<PendingFile> Journal::open_output(const fs::path& output, Kept kept) {
  const auto listed = std::ranges::find(outputs_, output);
  if (listed == outputs_.end()) throw std::logic_error("an output is not known to the journal");
  const std::string name = output_name(listed - outputs_.begin());
  auto file = std::make_unique<PendingFile>(output, directory_ / name);
  open_files_[name] = kept;
  return file;
}

File Journal::open_scratch(const std::string& name) {
  File file = File::update(directory_ / scratch_name(name), caching_);
  open_files_[scratch_name(name)] = Kept::kAtEachCheckpoint;
  return file;
}

Journal::Stretch Journal::measure(const File& file, uint64_t offset, uint64_t end) const {
  const MemoryMap buffer(kMemoryBytes / 2);
  Stretch stretch{offset, end - offset, 0};
  for (uint64_t at = round_down(offset, kPageBytes); at < end; at += buffer.size()) {
    const uint64_t wanted = std::min(buffer.size(), end - at);
    if (file.read_up_to(at, buffer.bytes().first(round_up(wanted, kPageBytes))) < wanted)
      throw Error("{} is truncated", file.name());
    stretch.checksum =
        crc_of(buffer.bytes().first(wanted).subspan(offset - std::min(offset, at)), stretch.checksum);
  }
  return stretch;
}

void Journal::commit() {
  wait();
  std::string text(kMagic);
  append_texts(identity_, text);
  append_texts(states_, text);
  append_number(sealed_, text);
  std::map<std::string, uint64_t> sizes;
  for (const auto& [name, kept] : open_files_)
    if (sealed_ || kept == Kept::kAtEachCheckpoint) sizes[name] = File::open(directory_ / name).size();
  writing_ =
      std::async(std::launch::async, &Journal::write_checkpoint, this, std::move(text), std::move(sizes));
}

void Journal::write_checkpoint(std::string text, const std::map<std::string, uint64_t>& sizes) {
  for (const auto& [name, size] : sizes) {
    KeptFile& kept = kept_files_[name];
    const File file = File::update(directory_ / name, caching_);
    file.sync();
    if (size > kept.bytes) kept.stretches.push_back(measure(file, kept.bytes, size));
    kept.bytes = size;
    append_sized(name, text);
    append_number(kept.bytes, text);
    append_numbers(kept.stretches, text);
  }
  append_number(crc_of(std::as_bytes(std::span(text))), text);
  const fs::path path = directory_ / kCheckpointName;
  File file = File::create(path.string() + ".new");
  file.write(0, std::as_bytes(std::span(text)));
  file.sync();
  file.close();
  rename_durably(path.string() + ".new", path);
}

void Journal::wait() {
  if (writing_.valid()) writing_.get();
}

void Journal::commit_without(const std::string& name, std::span<const Extent> unused) {
  wait();
  std::map<uint64_t, uint64_t> gaps;
  for (const Extent extent : unused) gaps[extent.offset] = round_up(extent.offset + extent.bytes, kPageBytes);
  const File file = File::open(directory_ / scratch_name(name), caching_);
  std::vector<Stretch>& stretches = kept_files_[scratch_name(name)].stretches;
  for (const Stretch& stretch : std::exchange(stretches, {})) {
    uint64_t begin = stretch.offset;
    const uint64_t end = stretch.offset + stretch.bytes;
    for (const auto& [gap_begin, gap_end] : gaps) {
      if (gap_end <= begin || gap_begin >= end) continue;
      if (gap_begin > begin) stretches.push_back(measure(file, begin, gap_begin));
      begin = gap_end;
    }
    if (begin < end) stretches.push_back(begin == stretch.offset ? stretch : measure(file, begin, end));
  }
  commit();
  wait();
}

void Journal::seal() {
  sealed_ = true;
  std::erase_if(open_files_,
                [](const auto& file) { return !file.first.starts_with(scratch_name("output-")); });
  commit();
  wait();
}

void Journal::publish(const fs::path& last, std::span<const fs::path> companion_names) {
  fs::path kept_last;
  std::vector<std::unique_ptr<PendingFile>> copies;
  std::vector<PendingFile*> companions;
  for (size_t number = 0; number < outputs_.size(); ++number) {
    const fs::path kept = directory_ / output_name(number);
    if (!is_present(kept)) continue;
    if (outputs_[number] == last) {
      kept_last = kept;
    } else if (std::ranges::count(companion_names, outputs_[number]) > 0) {
      // It is copied, so that the journal has the whole group until `last` leaves.
      companions.push_back(copies.emplace_back(std::make_unique<PendingFile>(outputs_[number])).get());
      companions.back()->write_file(kept);
    } else {
      PendingFile::publish_kept(kept, outputs_[number]);
    }
  }
  if (!kept_last.empty())
    OutputGroup{last, companion_names, companions}.publish(
        [&] { PendingFile::publish_kept(kept_last, last); });
}

void Journal::remove() {
  wait();
  lock_.remove_directory();
  removed_ = true;
}

std::unique_ptr<PendingFile> open_output(const fs::path& output, Journal* journal, Journal::Kept kept) {
  return journal != nullptr ? journal->open_output(output, kept) : std::make_unique<PendingFile>(output);
}

}  // namespace shrew
