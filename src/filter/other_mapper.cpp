#include "filter/other_mapper.hpp"

#include <sstream>

#include "core/error.hpp"
#include "core/packed_bases.hpp"
#include "genome/bwa_files.hpp"
#include "os/child_process.hpp"
#include "os/system.hpp"

namespace shrew {
namespace {

/// Of a larger genome, only about this many bases are compared, in stretches spread evenly over it.
constexpr uint64_t kMostComparedBases = 16'000'000;
constexpr uint64_t kStretchBases = 16'000;

/// A file of another mapper's index that holds the reference at two bits a base.
struct PackedReference {
  std::filesystem::path path;
  bool first_base_highest;     ///< Within a byte.
  bool holds_ambiguous_bases;  ///< As arbitrary ones. Otherwise they are left out.
};

PackedReference packed_reference_of(const OtherMapper& mapper) {
  if (mapper.kind == OtherMapper::Kind::kBwaMem) return {mapper.index + ".pac", true, true};
  std::error_code ignored;
  const bool large = std::filesystem::exists(mapper.index + ".4.bt2l", ignored);
  return {mapper.index + (large ? ".4.bt2l" : ".4.bt2"), false, false};
}

/// The first position at which the bases are found to differ.
std::optional<Position> first_difference(const Index& index, const PackedReference& theirs) {
  const Reference& reference = index.reference();
  const uint64_t stride = kStretchBases * divide_up(index.shape().positions, kMostComparedBases);
  const File file = File::open(theirs.path);
  FileView text(index.file(IndexFile::kText));
  std::vector<std::byte> packed;
  std::vector<Base> own;
  std::optional<Position> difference;
  uint64_t bases_before = 0;
  reference.for_each_piece([&](Position begin, Position end) {
    const ContigId contig = reference.contig_at(begin);
    const uint64_t their_begin = theirs.holds_ambiguous_bases ? begin - contig : bases_before;
    bases_before += end - begin;
    for (Position stretch = round_down(begin, stride); stretch < end && !difference; stretch += stride) {
      const Position from = std::max(stretch, begin);
      const Position to = std::min(stretch + kStretchBases, end);
      if (from >= to) continue;
      const TextSpan span{contig, static_cast<int64_t>(from), static_cast<uint32_t>(to - from)};
      reference.decode(span, text.at(reference.extent_of(span)), own);
      const uint64_t first = their_begin + (from - begin);
      packed.resize(divide_up(first % 4 + own.size(), 4));
      if (file.read_up_to(first / 4, packed) < packed.size()) difference = from;
      for (size_t i = 0; i < own.size() && !difference; ++i)
        if (packed_base(packed.data(), (first % 4 + i) ^ (theirs.first_base_highest ? 3 : 0)) != own[i])
          difference = from + i;
    }
  });
  return difference;
}

/// Compares another index's contigs, one by one, with shrew's.
class ContigCheck {
 public:
  /// Bowtie 2 leaves out a contig that has no A, C, G or T.
  ContigCheck(const Reference& reference, bool may_skip_ambiguous)
      : reference_(reference), may_skip_(may_skip_ambiguous) {}

  void add(std::string_view name, uint64_t length) {
    while (can_skip_next() && reference_.name(next_) != name) ++next_;
    if (difference_.empty() && (next_ >= reference_.contigs() || reference_.name(next_) != name ||
                                reference_.length(next_) != length))
      difference_ =
          fmt::format("it has a contig {} of {} bases, which shrew's lacks or has elsewhere", name, length);
    ++next_;
  }
  /// Empty if they agree.
  [[nodiscard]] std::string difference() {
    while (can_skip_next()) ++next_;
    return difference_.empty() && next_ < reference_.contigs()
               ? fmt::format("it lacks contig {}", reference_.name(next_))
               : difference_;
  }

 private:
  [[nodiscard]] bool can_skip_next() const {
    if (!may_skip_ || next_ >= reference_.contigs()) return false;
    uint64_t ambiguous = 0;
    for (const AmbiguousRun& run : reference_.ambiguous_runs(reference_.begin(next_), reference_.end(next_)))
      ambiguous += run.length;
    return ambiguous == reference_.length(next_);
  }

  const Reference& reference_;
  const bool may_skip_;
  ContigId next_ = 0;
  std::string difference_;
};

/// Each contig has "Sequence-N <TAB> TITLE <TAB> LENGTH".
void list_bowtie2_contigs(const std::string& index, const std::filesystem::path& scratch_dir,
                          ContigCheck& check) {
  ChildProcess inspect({"bowtie2-inspect", "--summary", index}, scratch_dir);
  while (const std::optional<std::string_view> line = inspect.read_line()) {
    if (!line->starts_with("Sequence-")) continue;
    std::string name;
    uint64_t length = 0;
    std::istringstream(std::string(line->substr(line->find('\t') + 1))) >> name;
    std::istringstream(std::string(line->substr(line->rfind('\t') + 1))) >> length;
    check.add(name, length);
  }
  if (const std::string fate = inspect.wait(); !fate.empty())
    throw Error("bowtie2-inspect {}:\n{}", fate, inspect.last_messages());
}

std::string version_of(const std::vector<std::string>& command, const std::filesystem::path& scratch_dir) {
  ChildProcess process(command, scratch_dir);
  process.close_input();
  std::string text;
  while (const std::optional<std::string_view> line = process.read_line()) text.append(*line) += '\n';
  (void)process.wait();
  std::istringstream words(text + process.last_messages());
  std::string word;
  while (words >> word && word != "Version:" && word != "version") {
  }
  return words >> word ? word : "unknown";
}

}  // namespace

OtherMapper::Program OtherMapper::find(const std::filesystem::path& scratch_dir) const {
  std::error_code ignored;
  bool saw_shrew = false;
  for (const std::filesystem::path& path : programs_on_path(program())) {
    const bool is_link = std::filesystem::canonical(path, ignored).filename() == "shrew";
    // bwa has no option for it, but says it on standard error when it is run with no arguments.
    std::vector<std::string> command = {path};
    if (kind == Kind::kBowtie2) command.emplace_back("--version");
    const std::string version = is_link ? "shrew" : version_of(command, scratch_dir);
    if (version.find("shrew") != std::string::npos) {  // A copy or a wrapper says so too.
      saw_shrew = true;
      continue;
    }
    const std::filesystem::path packed = packed_reference_of(*this).path;
    if (!std::filesystem::exists(packed, ignored))
      throw Error("{} is not an index of {}: there is no {}", index, program(), packed.string());
    if (is_bwa_stand_in(packed))
      throw Error("{} was indexed by shrew in bwa's name; run '{} index' on it", index, path.string());
    return {path, version};
  }
  throw Error("cannot run {}: it is not installed, or not on the PATH{}", program(),
              saw_shrew ? ", where that name is only shrew's own link" : "");
}

void OtherMapper::warn_of_other_alts(const Reference& own, Observer& observer) const {
  std::error_code ignored;
  const bool knows_alts =
      kind == Kind::kBwaMem && !ignores_alts && std::filesystem::exists(index + ".alt", ignored);
  if (knows_alts != (own.alt_contigs() > 0))
    observer.warning(
        fmt::format("only {} knows which contigs are ALT, so the two will treat them differently",
                    knows_alts ? program() : "shrew"));
}

void OtherMapper::warn_of_faults(const Program& found, Observer& observer) const {
  if (kind == Kind::kBowtie2 && found.version == "2.5.0")
    observer.warning("Bowtie 2 2.5.0 has a bug that loses many proper pairs; 2.5.1 and later do not");
}

void OtherMapper::require_same_reference(const Index& own, const std::filesystem::path& scratch_dir) const {
  const Reference& reference = own.reference();
  ContigCheck check(reference, kind == Kind::kBowtie2);
  if (kind == Kind::kBwaMem) {
    for_each_bwa_contig(
        index, [&](std::string_view name, std::string_view, uint64_t length) { check.add(name, length); });
  } else {
    list_bowtie2_contigs(index, scratch_dir, check);
  }
  std::string difference = check.difference();
  if (const std::optional<Position> at =
          difference.empty() ? first_difference(own, packed_reference_of(*this)) : std::nullopt) {
    const ContigId contig = reference.contig_at(*at);
    difference =
        fmt::format("they differ at {}:{}", reference.name(contig), *at - reference.begin(contig) + 1);
  }
  if (!difference.empty())
    throw Error("the {} index {} is of a different reference than shrew's: {}", program(), index, difference);
}

std::vector<std::string> OtherMapper::command(unsigned threads, const std::optional<InsertModel>& model,
                                              bool uniform, Overhang overhang) const {
  std::vector<std::string> words;
  const auto add = [&](std::initializer_list<std::string> more) { words.insert(words.end(), more); };
  if (kind == Kind::kBwaMem) {
    // Without -K, bwa's batches and so its results would depend on the threads.
    add({"bwa", "mem", "-t", std::to_string(threads), "-K", "10000000"});
    if (ignores_alts) add({"-j"});
    if (model) add({"-p"});
    if (model && uniform && model->orientation == Orientation::kFR) {
      // bwa knows only normal distributions, so a flat one is given as a wide one.
      const auto range = static_cast<double>(model->longest - model->shortest + 1);
      const bool flat = model->deviation == 0;
      add({"-I", fmt::format("{:.2f},{:.2f},{},{}",
                             flat ? static_cast<double>(model->shortest) + range / 2 : model->mean,
                             flat ? range : model->deviation, model->longest, model->shortest)});
    }
  } else {
    add({"bowtie2", "-p", std::to_string(threads), "--reorder"});
    if (model) {
      constexpr std::array kOrientationFlags = {"--fr", "--rf", "--ff", "--ff"};
      // Its limits are of the whole fragment.
      add({kOrientationFlags[static_cast<size_t>(model->orientation)], "-I",
           std::to_string(model->shortest + overhang.least), "-X",
           std::to_string(model->longest + overhang.most)});
    }
  }
  words.insert(words.end(), arguments.begin(), arguments.end());
  kind == Kind::kBwaMem ? add({index, "-"}) : add({"-x", index, model ? "--interleaved" : "-U", "-"});
  return words;
}

}  // namespace shrew
