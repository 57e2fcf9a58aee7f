#include "sam/base_tags.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <optional>

#include "core/bases.hpp"
#include "stream/characters.hpp"

namespace shrew {
namespace {

/// Keys with their types. These have a character for each base, in the order of SEQ. BD and BI are GATK's.
constexpr std::array<std::string_view, 6> kInOrderOfSeq = {"BDZ", "BIZ", "BQZ", "E2Z", "OQZ", "U2Z"};
/// Base modifications count from the read's start on either strand. Mm and Ml are the draft's names.
constexpr std::array<std::string_view, 5> kModificationKeys = {"MM", "Mm", "ML", "Ml", "MN"};

std::string_view find_either(std::string_view tags, std::string_view start, std::string_view other_start) {
  const std::string_view tag = find_tag(tags, start);
  return tag.empty() ? find_tag(tags, other_start) : tag;
}

/// The values of MM and ML.
struct Modifications {
  std::string sites;
  std::string probabilities;
};

/// Adds to `kept` what one entry of MM, such as "C+mh?,5,0", says of `part`. Takes the entry's share of the
/// `probabilities`, if the read has any. False if the entry does not fit the read.
bool cut_entry(std::string_view entry, std::optional<std::string_view>& probabilities, const StoredPart& part,
               std::string_view letters, Modifications& kept) {
  const std::string_view head = take_field(entry, ',');
  const std::string_view codes = head.substr(0, head.find_first_of(".?"));
  if (codes.size() < 3) return false;
  const size_t codes_per_site = is_digit(codes[2]) ? 1 : codes.size() - 2;  // A ChEBI number, or letters.
  const auto count_before = [&, base = head[0] == 'U' ? 'T' : head[0]](size_t end) -> uint64_t {
    return base == 'N' ? end : std::ranges::count(letters.substr(0, end), base);
  };
  // Sites are numbered among the bases of the entry's kind.
  const uint64_t kept_end = count_before(part.end);
  const uint64_t read_end = count_before(letters.size());
  uint64_t next_kept = count_before(part.begin);

  kept.sites += head;
  for (uint64_t site = 0; !entry.empty(); ++site) {
    const auto skipped = parse_number<uint32_t>(take_field(entry, ','));
    if (!skipped || (probabilities && probabilities->size() < codes_per_site)) return false;
    site += *skipped;
    if (site >= read_end) return false;
    if (site >= next_kept && site < kept_end) {
      fmt::format_to(std::back_inserter(kept.sites), ",{}", site - next_kept);
      next_kept = site + 1;
      if (probabilities) kept.probabilities += probabilities->substr(0, codes_per_site);
    }
    if (probabilities) probabilities->remove_prefix(codes_per_site);
  }
  kept.sites += ';';
  return true;
}

/// Nothing if they are not valid for the whole read.
std::optional<Modifications> cut_modifications(std::string_view tags, const StoredPart& part,
                                               std::string_view letters) {
  const std::string_view sites = find_either(tags, "MMZ", "MmZ");
  if (sites.empty() || part.begin == part.end || letters.size() != part.read_length) return std::nullopt;
  if (const std::string_view length = find_tag(tags, "MN");
      !length.empty() && integer_of(length) != static_cast<int64_t>(letters.size()))
    return std::nullopt;
  std::optional<std::string_view> probabilities;
  if (const std::string_view tag = find_either(tags, "ML", "Ml"); !tag.empty()) {
    if (!tag.substr(2).starts_with("BC")) return std::nullopt;
    probabilities = array_of(tag);
  }
  Modifications kept;
  for (std::string_view rest = text_of(sites); !rest.empty();)
    if (!cut_entry(take_field(rest, ';'), probabilities, part, letters, kept)) return std::nullopt;
  if (probabilities && !probabilities->empty()) return std::nullopt;
  return kept;
}

void add_modification_tag(std::string_view tag, const Modifications& kept, const StoredPart& part,
                          TagBuffer& into) {
  if (key_of(tag) == "MN") {
    into.add("MN", static_cast<int64_t>(part.end - part.begin));
  } else if (tag[2] == 'Z') {
    into.add(key_of(tag), kept.sites);
  } else {
    into.add_byte_array(key_of(tag), kept.probabilities);
  }
}

void add_in_order_of_seq(std::string_view tag, const StoredPart& part, TagBuffer& into) {
  if (part.begin == part.end) return;
  if (text_of(tag).size() != part.read_length) return into.add_encoded(tag);  // Some other use of the key.
  std::string text(text_of(tag).substr(part.begin, part.end - part.begin));
  if (part.reversed) std::ranges::reverse(text);
  if (part.reversed && key_of(tag) == "E2")
    for (char& letter : text)
      if (kLetterOfCharacter[static_cast<uint8_t>(letter)] == letter) letter = complement_letter(letter);
  into.add(key_of(tag), text);
}

}  // namespace

bool has_modifications(std::string_view tags) { return !find_either(tags, "MMZ", "MmZ").empty(); }

void add_tags_for_part(std::string_view tags, const StoredPart& part, std::string_view letters,
                       TagBuffer& into) {
  const std::optional<Modifications> kept =
      part.is_whole() ? std::nullopt : cut_modifications(tags, part, letters);
  for (std::string_view tag; !(tag = take_tag(tags)).empty();) {
    if (std::ranges::find(kInOrderOfSeq, tag.substr(0, 3)) != kInOrderOfSeq.end()) {
      add_in_order_of_seq(tag, part, into);
    } else if (!part.is_whole() &&
               std::ranges::find(kModificationKeys, key_of(tag)) != kModificationKeys.end()) {
      if (kept) add_modification_tag(tag, *kept, part, into);
    } else if (!tag.starts_with("PTZ") || (part.is_whole() && !part.reversed)) {
      into.add_encoded(tag);  // PT annotates places in SEQ as it stood.
    }
  }
}

}  // namespace shrew
