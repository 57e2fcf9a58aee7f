#include "index/reference.hpp"

#include <algorithm>
#include <charconv>

#include "core/error.hpp"
#include "core/packed_bases.hpp"

namespace shrew {
namespace {

constexpr size_t kMd5Digits = 32;

/// The length in a line of the contig table, or 0 if the line is malformed.
uint64_t length_in(std::string_view line) {
  const size_t tab = line.find('\t');
  if (tab == 0 || tab == std::string_view::npos || line.size() < tab + 3 + kMd5Digits) return 0;
  const char* const last = line.data() + line.size() - kMd5Digits - 1;
  uint64_t length = 0;
  const auto [end, status] = std::from_chars(line.data() + tab + 1, last, length);
  return status == std::errc() && end == last && *last == '\t' && length >> kCoordinateBits == 0 ? length : 0;
}

}  // namespace

Reference::Reference(const IndexShape& shape, const PagedFile& contigs, const PagedFile& ambiguous_runs)
    : Contigs(std::min<uint64_t>(shape.contigs, contigs.data_bytes()), 0),
      table_(contigs.read_all()),
      runs_memory_(ambiguous_runs.read_all()),
      runs_(runs_memory_.as<const AmbiguousRun>().first(ambiguous_runs.data_bytes() / sizeof(AmbiguousRun))),
      part_shift_(std::bit_width(shape.positions / has_runs_.size())),
      bases_offset_(shape.bases_offset()),
      space_(shape.space),
      genome_contigs_(shape.genome_contigs()) {
  std::string_view text(table_.as<const char>().data(), contigs.data_bytes());
  for (size_t end = 0; (end = text.find('\n')) != std::string_view::npos; text.remove_prefix(end + 1)) {
    const uint64_t length = length_in(text.substr(0, end));
    if (length == 0) break;
    add_in_place(text.substr(0, text.find('\t')), length);
  }
  if (!text.empty() || shape.contigs == 0 || Contigs::contigs() != shape.contigs ||
      begin(shape.contigs) != shape.positions)
    throw Error("{} is damaged; build the index again", contigs.name());

  Position covered = 0;
  for (const AmbiguousRun& run : runs_) {
    if (run.begin < covered || run.begin >= shape.positions || run.end() > end(contig_at(run.begin)))
      throw Error("{} is damaged; build the index again", ambiguous_runs.name());
    covered = run.end();
    for (uint64_t part = run.begin >> part_shift_; part <= run.end() >> part_shift_; ++part)
      has_runs_[part] = true;
  }
}

uint64_t Reference::memory_bytes(const Manifest& manifest) {
  return manifest[IndexFile::kContigs].file_bytes() + manifest[IndexFile::kAmbiguousRuns].file_bytes() +
         manifest.shape.contigs * (kBytesPerContig + 1);
}

std::string_view Reference::md5(ContigId contig) const {
  const std::string_view rest(name(contig).data(), table_.as<const char>().data() + table_.size());
  return rest.substr(rest.find('\n') - kMd5Digits, kMd5Digits);
}

void Reference::mark_alt(ContigId contig) {
  if (is_alt(contig)) return;
  is_alt_.resize(contigs());
  is_alt_[contig] = true;
  ++alt_contigs_;
  first_alt_position_ = std::min(first_alt_position_, begin(contig));
}

std::span<const AmbiguousRun> Reference::ambiguous_runs(Position begin, Position end) const {
  if (runs_.empty() || !may_have_runs(begin, end)) return {};
  size_t first = 0;
  for (size_t count = runs_.size(); count > 1; count -= count / 2)
    first += runs_[first + count / 2].begin <= begin ? count / 2 : 0;
  if (runs_[first].end() <= begin) ++first;
  size_t last = first;
  while (last < runs_.size() && runs_[last].begin < end) ++last;
  return runs_.subspan(first, last - first);
}

std::pair<Position, Position> Reference::within_contig(const TextSpan& span) const {
  const auto clamp = [&](int64_t at) {
    return std::clamp<int64_t>(at, begin(span.contig), end(span.contig));
  };
  return {clamp(span.begin), clamp(span.begin + span.length)};
}

Extent Reference::extent_of(const TextSpan& span) const {
  const auto [from, to] = within_contig(span);
  return {from / 4, std::max<uint64_t>(1, divide_up(to, 4) - from / 4)};
}

void Reference::decode(const TextSpan& span, const std::byte* packed, std::vector<Base>& into) const {
  const auto [from, to] = within_contig(span);
  into.resize(span.length);
  if (to - from != span.length) std::ranges::fill(into, kOutsideContig);
  if (from == to) return;
  const std::span<Base> inside = std::span(into).subspan(from - span.begin, to - from);
  unpack_bases(packed, from % 4, inside);
  for (const AmbiguousRun& run : ambiguous_runs(from, to))
    std::fill(inside.begin() + (std::max(run.begin, from) - from),
              inside.begin() + (std::min(run.end(), to) - from), kAmbiguousReference);
}

char Reference::letter(Position position, Base base) const {
  if (base != kAmbiguousReference) return letter_of(base);
  return static_cast<char>(ambiguous_runs(position, position + 1).front().letter);
}

std::string Reference::letters(FileView& text, ContigId contig, Position begin, Position end) const {
  constexpr uint64_t kBasesAtOnce = 4 * (FileView::kMaxBytes - 1);
  std::string result(end - begin, '\0');
  std::vector<Base> bases;
  for (Position from = begin; from < end; from += bases.size()) {
    const TextSpan span{contig, static_cast<int64_t>(from),
                        static_cast<uint32_t>(std::min(kBasesAtOnce, end - from))};
    decode(span, text.at(extent_of_bases(span)), bases);
    for (size_t i = 0; i < bases.size(); ++i) result[from - begin + i] = letter(from + i, bases[i]);
  }
  return result;
}

}  // namespace shrew
