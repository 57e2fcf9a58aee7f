#include "sorting/duplicate_finder.hpp"

#include "core/hash.hpp"
#include "sam/header_line.hpp"
#include "sam/tags.hpp"
#include "stream/characters.hpp"

namespace shrew {
namespace {

constexpr const char* kCountKey = "templates";
constexpr std::string_view kUnknownLibrary = "Unknown Library";  // Picard's words.
/// A note's key has the hash of one end, and in so many bits that of the other. Those are 0 for an unpaired
/// read, and for the empty note that a pair leaves at its other end. Hashes of this width confuse two
/// fragments in about one of ten thousand human samples.
constexpr unsigned kOtherEndBits = 38;

RecordSorter::Key key_at(uint64_t end_hash) {
  return RecordSorter::Key{end_hash >> (64 + kOtherEndBits - RecordSorter::kKeyBits)} << kOtherEndBits;
}

RecordSorter::Key key_of_pair(uint64_t end_hash, uint64_t other_end_hash) {
  return key_at(end_hash) | (other_end_hash % low_bits(kOtherEndBits) + 1);
}

int32_t picard_score(const BamRecord& record) {
  constexpr int32_t kMostScore = INT16_MAX / 2;
  const bool has_qualities = !record.qualities().starts_with('\xff');
  const int32_t score =
      has_qualities ? static_cast<int32_t>(std::min<uint32_t>(record.sum_of_good_qualities(), kMostScore))
                    : 0;
  return (record.start().flag & BAM_FQCFAIL) != 0 ? score + INT16_MIN / 2 : score;
}

int64_t unclipped_five_prime(const BamRecord& record) {
  const bool reversed = (record.start().flag & BAM_FREVERSE) != 0;
  std::array<int64_t, 2> clips{};
  bool is_inside = false;
  record.for_each_cigar_element([&](uint32_t element) {
    is_inside |= !is_clip(element);
    clips[is_inside ? 1 : 0] += is_clip(element) ? bam_cigar_oplen(element) : 0;
  });
  return reversed ? record.end() - 1 + clips[1] : position_of(record.start()) - clips[0];
}

/// The two strands of a converted fragment are molecules of their own, and XG tells them apart.
uint64_t place_of(const BamRecord& record) {
  const bool is_bottom_strand = !find_tag(record.tags(), "XGZGA").empty();
  const bool reversed = (record.start().flag & BAM_FREVERSE) != 0;
  return static_cast<uint64_t>(unclipped_five_prime(record)) << 2 | (is_bottom_strand ? 2 : 0) |
         (reversed ? 1 : 0);
}

}  // namespace

/// Goes through the sorted notes. At each end, those of unpaired reads come before those of pairs.
class DuplicateFinder::Judge {
 public:
  Judge(std::vector<Library>& libraries, PagedBits& duplicates)
      : libraries_(libraries), duplicates_(duplicates) {}

  void take(RecordSorter::Key key, std::span<const char> bytes) {
    const bool is_pair = (key & low_bits(kOtherEndBits)) != 0;
    if (key >> kOtherEndBits != key_ >> kOtherEndBits) finish_end();
    if (std::exchange(key_, key) != key) best_pair_.reset();
    has_pair_ |= is_pair || bytes.empty();
    if (bytes.empty()) return;

    auto note = load_number<Note>(bytes.data());
    DuplicateCounts& counts = libraries_[note.library].counts;
    ++(is_pair ? counts.pairs : counts.unpaired_reads);
    std::optional<Note>& best = is_pair ? best_pair_ : best_unpaired_;
    if (!best) {
      best = note;
      return;
    }
    if (note.score > best->score) std::swap(note, *best);
    ++(is_pair ? counts.duplicate_pairs : counts.unpaired_duplicates);
    duplicates_.set(note.number);
  }

  /// An unpaired read loses to any pair that has an end there.
  void finish_end() {
    if (best_unpaired_ && has_pair_) {
      ++libraries_[best_unpaired_->library].counts.unpaired_duplicates;
      duplicates_.set(best_unpaired_->number);
    }
    best_unpaired_.reset();
    has_pair_ = false;
  }

 private:
  std::vector<Library>& libraries_;
  PagedBits& duplicates_;
  RecordSorter::Key key_ = 0;
  bool has_pair_ = false;
  std::optional<Note> best_unpaired_;
  std::optional<Note> best_pair_;
};

DuplicateFinder::DuplicateFinder(DuplicateRules rules, std::span<const std::string> read_groups,
                                 const Resources& resources, Journal* journal)
    : rules_(std::move(rules)),
      resources_(resources),
      journal_(journal),
      notes_("duplicates", resources, journal) {
  for (uint32_t output = 0; output < read_groups.size(); ++output) {
    std::map<std::string_view, uint32_t> by_name;
    const auto number_of = [&](std::string_view name) {
      const auto [entry, is_new] =
          by_name.try_emplace(name.empty() ? kUnknownLibrary : name, libraries_.size());
      if (is_new) libraries_.push_back({output, std::string(entry->first)});
      return entry->second;
    };
    auto& numbers = library_numbers_.emplace_back();
    for (std::string_view rest = read_groups[output]; !rest.empty();) {
      const std::string_view line = take_field(rest, '\n');
      numbers.emplace(field_value(line, "ID"), number_of(field_value(line, "LB")));
    }
    numbers[""] = number_of({});
  }
  if (std::string_view state = journal != nullptr ? journal->state(kCountKey) : ""; !state.empty()) {
    templates_ = take_number<uint64_t>(state);
    has_barcodes_ = take_number<bool>(state);
  }
}

uint64_t DuplicateFinder::add(uint32_t output, const BamRecord& record) {
  const uint16_t flag = record.start().flag;
  if (counter_.add(flag)) start_template(output, record);
  if ((flag & (BAM_FSECONDARY | BAM_FSUPPLEMENTARY)) != 0) return templates_ - 1;

  if (!rules_.barcode_tag.empty() && barcode_ == 0) {
    const std::string_view tag = find_tag(record.tags(), rules_.barcode_tag);
    for (const char character : tag) barcode_ = scramble(barcode_ ^ static_cast<uint8_t>(character));
    has_barcodes_ |= !tag.empty();
  }
  if ((flag & BAM_FUNMAP) == 0)
    ends_.push_back({place_of(record), record.start().contig, picard_score(record)});
  if (!counter_.awaits_mate()) leave_notes();
  return templates_ - 1;
}

void DuplicateFinder::start_template(uint32_t output, const BamRecord& record) {
  ++templates_;
  const auto& numbers = library_numbers_[output];
  const std::string_view tag = find_tag(record.tags(), "RGZ");
  const auto known = numbers.find(tag.empty() ? tag : text_of(tag));
  library_ = (known != numbers.end() ? known : numbers.begin())->second;
  barcode_ = 0;
  ends_.clear();
}

uint64_t DuplicateFinder::hash_of(End end) const {
  return scramble(
      scramble(scramble(uint64_t{library_} << 32 | static_cast<uint32_t>(end.contig)) ^ barcode_) ^
      end.place);
}

void DuplicateFinder::leave_notes() {
  if (ends_.empty()) return;
  Note note{templates_ - 1, ends_[0].score, library_};
  const std::string_view bytes(reinterpret_cast<const char*>(&note), sizeof note);
  if (ends_.size() == 1) return notes_.add(key_at(hash_of(ends_[0])), bytes);
  note.score += ends_[1].score;
  const auto [one, other] = std::minmax({hash_of(ends_[0]), hash_of(ends_[1])});
  notes_.add(key_of_pair(one, other), bytes);
  notes_.add(key_at(other), {});
}

void DuplicateFinder::checkpoint() {
  notes_.checkpoint();
  std::string state;
  append_number(templates_, state);
  append_number(has_barcodes_, state);
  journal_->put_state(kCountKey, std::move(state));
}

PagedBits DuplicateFinder::find(uint64_t more_bytes, Observer& observer) {
  Resources for_bits = resources_;
  for_bits.memory = more_bytes / 2;
  PagedBits duplicates(templates_, for_bits);
  Judge judge(libraries_, duplicates);
  notes_.drain(
      more_bytes / 2, "finding duplicates",
      [&](RecordSorter::Key key, std::span<char> bytes) { judge.take(key, bytes); }, observer);
  judge.finish_end();
  return duplicates;
}

void DuplicateFinder::describe(uint32_t output, OutputStats& stats) const {
  for (const auto& [own_output, name, counts] : libraries_)
    if (own_output == output && (name != kUnknownLibrary || counts.pairs + counts.unpaired_reads > 0))
      stats.libraries.emplace_back(name, counts);
  stats.lacks_barcodes = !rules_.barcode_tag.empty() && !has_barcodes_ && templates_ > 0;
}

}  // namespace shrew
