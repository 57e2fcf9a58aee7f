#include "input/read_source.hpp"

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "input/read_parser.hpp"
#include "os/input_command.hpp"
#include "os/input_file.hpp"
#include "stream/characters.hpp"
#include "stream/malformed.hpp"

namespace shrew {
namespace {

bool ends_in_digit_after(char separator, std::string_view name) {
  return name.size() > 2 && name[name.size() - 2] == separator && is_digit(name.back());
}

std::string_view stem_of(std::string_view name) { return name.substr(0, name.size() - 2); }

std::string_view single_name(std::string_view name) {
  return name.size() > 2 && (name.ends_with("/1") || name.ends_with("/2")) ? stem_of(name) : name;
}

/// The name that two mates share, or nothing if they are not mates.
std::optional<std::string_view> pair_name(std::string_view first, std::string_view second) {
  if (first == second) return single_name(first);  // The ".1" of SRR1.1 numbers the pair, not the mate.
  if (ends_in_digit_after('/', first)) first = stem_of(first);
  if (ends_in_digit_after('/', second)) second = stem_of(second);
  if (first == second) return first;
  const bool numbered =
      (first.ends_with(".1") && second.ends_with(".2")) || (first.ends_with(".2") && second.ends_with(".1"));
  if (numbered && first.size() > 2 && stem_of(first) == stem_of(second)) return stem_of(first);
  return std::nullopt;
}

/// The same where either may be a single read.
std::optional<std::string_view> name_if_mates(std::string_view first, std::string_view second) {
  const std::optional<std::string_view> name = pair_name(first, second);
  // SRR1.1 and SRR1.2 are two spots of an archived run.
  const bool is_run = name && name->size() > 3 && name->substr(1, 2) == "RR" &&
                      std::ranges::all_of(name->substr(3), [](char digit) { return is_digit(digit); });
  return is_run && first != second && first.ends_with(".1") ? std::nullopt : name;
}

/// Null for a file.
std::unique_ptr<InputCommand> command_for(int mate, const ReadSourceOptions& options) {
  const std::optional<std::string> command =
      InputCommand::in((mate == 0 ? options.reads : options.mates).native());
  return command && options.runs_commands ? std::make_unique<InputCommand>(*command) : nullptr;
}

/// One file of reads. Its first read is parsed at once, so that a wrong file is refused before any work.
class ReadFile {
 public:
  ReadFile(int mate, const ReadSourceOptions& options, Observer& observer)
      : observer_(observer),
        preparation_(options.preparations[mate]),
        command_(command_for(mate, options)),
        bytes_(command_ ? ByteReader(command_->open_output(), command_->name())
                        : ByteReader(mate == 0 ? options.reads : options.mates)) {
    if (options.space == Space::kColors && bytes_.content() != ByteReader::Content::kText)
      throw Error("{}: a colour space index takes FASTQ or .csfasta, and no BAM or CRAM", bytes_.name());
    switch (bytes_.content()) {
      case ByteReader::Content::kText:
        parser_ = options.space == Space::kColors
                      ? make_color_parser(bytes_, options.color_qualities[mate], options, observer)
                      : make_text_parser(bytes_, options, observer);
        break;
      case ByteReader::Content::kBam:
        parser_ = make_bam_parser(bytes_, options, observer);
        break;
      case ByteReader::Content::kCram:
        parser_ = make_cram_parser(bytes_, options, observer);
        break;
    }
    // As in bwa. The tags of such a record may describe each of its bases.
    if (bytes_.content() != ByteReader::Content::kText) preparation_.barcode_bases = 0;
    if (options.space == Space::kColors && preparation_.barcode_bases > 0)
      throw UsageError("a barcode cannot be taken from reads in colour space");
    parse_next();
    if (ended_) observer.warning(fmt::format("{} holds no reads", bytes_.name()));
  }

  /// Moves current() on. False at the end of the file.
  bool advance() {
    if (!std::exchange(stays_, false) && !ended_) parse_next();
    return !ended_;
  }

  /// The next advance() stays at current().
  void put_back() { stays_ = true; }

  [[nodiscard]] const ParsedRead& current() const { return current_; }
  [[nodiscard]] const ReadPreparation& preparation() const { return preparation_; }
  [[nodiscard]] const ByteReader& bytes() const { return bytes_; }
  [[nodiscard]] ByteReader& bytes() { return bytes_; }
  [[nodiscard]] const ReadParser& parser() const { return *parser_; }

  [[noreturn]] void refuse(std::string_view name, std::string_view cause) {
    bytes_.refuse(parser_->record_number(), name, cause);
  }

  /// `name` as SAM can hold it.
  std::string_view checked_name(std::string_view name) {
    if (name.empty()) return "*";
    if (name.size() > kMaxReadNameLength)
      refuse(name, fmt::format("the name is longer than SAM's limit of {} characters", kMaxReadNameLength));
    if (all_bytes(name, [](auto c) { return (c >= '!') & (c <= '~') & (c != '@'); })) return name;
    if (name[0] == '@' || has_control_characters(name))
      refuse(name, "SAM forbids a name that starts with '@' or holds a control character");
    if (!std::exchange(has_odd_names_, true))
      observer_.warning(
          fmt::format("{}, record {}: SAM forbids '@' and all but ASCII in a name such as {}; like bwa, "
                      "shrew writes such names "
                      "as they are, and some tools will refuse them",
                      bytes_.name(), parser_->record_number(), excerpt(name)));
    return name;
  }

 private:
  void parse_next() {
    do {
      ended_ = !parser_->next(current_);
    } while (!ended_ && !preparation_.takes(current_.record, current_.role));
    if (preparation_.unpairs) current_.role = MateRole::kUnstated;
    if (ended_ && command_) command_->finish();
  }

  Observer& observer_;
  ReadPreparation preparation_;
  std::unique_ptr<InputCommand> command_;
  ByteReader bytes_;
  std::unique_ptr<ReadParser> parser_;
  ParsedRead current_;
  bool stays_ = true;
  bool ended_ = false;
  bool has_odd_names_ = false;
};

/// Copies what `read` refers to into `storage`, so that it outlasts the parsing of its mate.
void keep(ReadRecord& read, std::string& storage) {
  const auto views = {&read.name, &read.title, &read.letters, &read.qualities, &read.tags};
  storage.clear();
  for (const std::string_view* view : views) storage += *view;
  const char* at = storage.data();
  for (std::string_view* view : views) {
    *view = {at, view->size()};
    at += view->size();
  }
}

/// The lines of `first`, and then those that only `second` has.
std::string joined_lines(std::string_view first, std::string_view second) {
  std::string joined(first);
  std::vector<std::string_view> known;
  while (!second.empty() && !first.empty()) known.push_back(take_field(first, '\n'));
  std::ranges::sort(known);
  while (!second.empty())
    if (const std::string_view line = take_field(second, '\n'); !std::ranges::binary_search(known, line))
      joined.append(line) += '\n';
  return joined;
}

bool is_mate(MateRole role) { return role == MateRole::kFirst || role == MateRole::kSecond; }

}  // namespace

struct ReadSource::State {
  State(ReadSourceOptions its_options, Observer& observer)
      : options(std::move(its_options)),
        reads(0, options, observer),
        mates(options.mates.empty() ? nullptr : std::make_unique<ReadFile>(1, options, observer)) {
    interleaved = options.interleaved;
    paired = mates || interleaved || is_mate(reads.current().role);
    may_pair = paired || reads.current().role != MateRole::kUnstated;
    header_lines = joined_lines(reads.parser().header_lines(), mates ? mates->parser().header_lines() : "");
  }

  uint32_t next_from_two_files(ReadRecord& read, ReadRecord& mate) {
    const bool has_read = reads.advance();
    if (has_read != mates->advance()) {
      ReadFile& longer = has_read ? reads : *mates;
      const ReadFile& shorter = has_read ? *mates : reads;
      longer.refuse(longer.current().record.name,
                    fmt::format("it has no mate: {} ends after {} records", shorter.bytes().name(),
                                shorter.parser().record_number()));
    }
    if (!has_read) return 0;
    read = reads.current().record;
    mate = mates->current().record;
    const auto name = pair_name(read.name, mate.name);
    if (!name)
      mates->refuse(mate.name, fmt::format("its mate in {} has a different name, {}", reads.bytes().name(),
                                           excerpt(read.name)));
    read.name = mate.name = reads.checked_name(*name);
    return 2;
  }

  uint32_t next_from_one_file(ReadRecord& read, ReadRecord& mate) {
    if (!reads.advance()) return 0;
    read = reads.current().record;
    if (is_mate(reads.current().role)) return take_flagged_mate(read, mate);
    if (interleaved && take_mate_by_name(read, mate)) return 2;
    read.name = reads.checked_name(single_name(read.name));
    return 1;
  }

  bool take_mate_by_name(ReadRecord& read, ReadRecord& mate) {
    keep(read, first_mate);
    if (!reads.advance()) return false;
    const auto name = name_if_mates(read.name, reads.current().record.name);
    if (!name || is_mate(reads.current().role)) {
      reads.put_back();
      return false;
    }
    mate = reads.current().record;
    read.name = mate.name = reads.checked_name(*name);
    return true;
  }

  /// A flagged read without its mate is refused, or a file sorted by position would pass for single reads.
  uint32_t take_flagged_mate(ReadRecord& read, ReadRecord& mate) {
    const MateRole role = reads.current().role;
    keep(read, first_mate);
    if (!reads.advance()) reads.refuse(read.name, "it has no mate: the file ends after it");
    mate = reads.current().record;
    const auto name = pair_name(read.name, mate.name);
    if (!name || !is_mate(reads.current().role))
      reads.refuse(mate.name, fmt::format("it follows {}, but mates must be adjacent and have the same name; "
                                          "samtools collate puts them so",
                                          excerpt(read.name)));
    if (reads.current().role == role)
      reads.refuse(mate.name, "both reads of the pair are flagged as the same mate");
    read.name = mate.name = reads.checked_name(*name);
    if (role == MateRole::kSecond) std::swap(read, mate);
    return 2;
  }

  ReadSourceOptions options;
  ReadFile reads;
  std::unique_ptr<ReadFile> mates;
  bool paired = false;
  bool may_pair = false;
  bool interleaved = false;
  std::string first_mate;
  std::string header_lines;
  ReadTrimmer trimmer{reads.preparation(), (mates ? *mates : reads).preparation()};
};

ReadSource::ReadSource(const ReadSourceOptions& options, Observer& observer) {
  if (!options.mates.empty()) {
    if (options.interleaved) throw UsageError("interleaved pairs come in one file, but two were given");
    const bool is_read_twice = options.preparations[0].roles != options.preparations[1].roles &&
                               options.reads != "-" && input_size(options.reads);
    if (!is_read_twice && is_same_input(options.reads, options.mates))
      throw Error("{} is given both as the reads and as their mates", input_name(options.reads));
  }
  state_ = std::make_unique<State>(options, observer);
}

ReadSource::~ReadSource() = default;

bool ReadSource::paired() const { return state_->paired; }

bool ReadSource::may_pair() const { return state_->may_pair; }

uint32_t ReadSource::next(ReadRecord& read, ReadRecord& mate) {
  const uint32_t count =
      state_->mates ? state_->next_from_two_files(read, mate) : state_->next_from_one_file(read, mate);
  if (count == 0) return 0;
  if (const auto fault = state_->options.limit.fault_of(read, count == 2 ? &mate : nullptr))
    state_->reads.refuse(read.name, *fault);
  state_->trimmer.trim(read, count == 2 ? &mate : nullptr);
  return count;
}

void ReadSource::set_limit(const ReadLimit& limit) { state_->options.limit = limit; }

size_t ReadSource::first_length() const { return state_->reads.current().record.letters.size(); }

std::string_view ReadSource::header_lines() const { return state_->header_lines; }

double ReadSource::fraction_read() const { return state_->reads.bytes().fraction_read(); }

uint64_t ReadSource::expected_bam_bytes() const {
  return state_->reads.bytes().expected_bam_bytes() +
         (state_->mates ? state_->mates->bytes().expected_bam_bytes() : 0);
}

void ReadSource::inflate_ahead(unsigned most_threads) {
  state_->reads.bytes().inflate_ahead(most_threads);
  if (state_->mates) state_->mates->bytes().inflate_ahead(most_threads);
}

double ReadSource::seconds_ahead() const {
  return std::max(state_->reads.bytes().seconds_ahead(),
                  state_->mates ? state_->mates->bytes().seconds_ahead() : 0);
}

uint64_t ReadSource::memory_bytes() const {
  const uint64_t first_mate_bytes = state_->may_pair ? 2 * kMaxReadLength : 0;
  return state_->reads.parser().memory_bytes() +
         (state_->mates ? state_->mates->parser().memory_bytes() : first_mate_bytes);
}

}  // namespace shrew
