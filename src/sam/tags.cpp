#include "sam/tags.hpp"

#include <algorithm>
#include <array>
#include <bitset>
#include <charconv>
#include <limits>
#include <utility>

#include "core/hash.hpp"
#include "sam/htslib_handles.hpp"
#include "stream/characters.hpp"

namespace shrew {
namespace {

/// A tag is its key, a type letter and its value. An array's value is a type letter, a count and the numbers.
constexpr size_t kValueOffset = 3;
constexpr size_t kArrayOffset = 8;

constexpr std::array<std::string_view, 9> kOwnKeys = {"AS", "MC", "MD", "MQ", "NM", "SA", "XA", "XS", "ZP"};
constexpr std::array<std::string_view, 25> kOtherMappersKeys = {
    "AM", "CC", "CG", "CP", "H0", "H1", "H2", "HI", "IH", "NH", "PG", "PQ", "SM",
    "UQ", "X0", "X1", "XG", "XM", "XO", "XR", "YD", "YS", "YT", "ms", "pa"};

/// Calls `visit` with a zero of the C++ type that a BAM type letter names. False if it names no number.
template <class Visit>
bool visit_number_type(char type, Visit visit) {
  // clang-format off
  switch (type) {
    case 'c': visit(std::int8_t{}); return true;
    case 'C': visit(uint8_t{}); return true;
    case 's': visit(int16_t{}); return true;
    case 'S': visit(uint16_t{}); return true;
    case 'i': visit(int32_t{}); return true;
    case 'I': visit(uint32_t{}); return true;
    case 'f': visit(float{}); return true;
    default: return false;
  }
  // clang-format on
}

size_t number_bytes(char type) {
  size_t bytes = 0;
  visit_number_type(type, [&](auto zero) { bytes = sizeof zero; });
  return bytes;
}

class KeySet {
 public:
  /// Adds the key with which `tag` starts. False if it was there.
  bool insert(std::string_view tag) {
    const size_t place = (tag[0] & 0x3f) << 7 | (tag[1] & 0x7f);  // Six bits tell letters apart.
    const bool is_new = !keys_[place];
    keys_[place] = true;
    return is_new;
  }

 private:
  std::bitset<1 << 13> keys_;
};

/// Whether the tag could be written to SAM without breaking the line.
bool fits_sam(std::string_view tag) {
  if (!starts_with_key(tag)) return false;
  if (tag[2] == 'A') return is_graphic(tag.substr(kValueOffset));
  if (tag[2] == 'H') return is_hex_bytes(text_of(tag));
  return tag[2] != 'Z' || !has_control_characters(text_of(tag));
}

/// htslib would round them to six digits.
void append_float_tag(std::string_view tag, std::string& text) {
  const bool is_array = tag[2] == 'B';
  text.append(key_of(tag)).append(is_array ? ":B:f" : ":f");
  std::array<char, 16> digits{};
  for (size_t at = is_array ? kArrayOffset : kValueOffset; at < tag.size(); at += sizeof(float)) {
    text += is_array ? ',' : ':';
    text.append(
        digits.data(),
        std::to_chars(digits.data(), digits.data() + digits.size(), load_number<float>(&tag[at])).ptr);
  }
}

uint32_t group_hash(std::string_view id) {
  uint64_t hash = 0;
  for (const char letter : id) hash = scramble(hash + static_cast<uint8_t>(letter));
  return static_cast<uint32_t>(hash) | 1;
}

}  // namespace

bool starts_with_key(std::string_view text) {
  return is_alphabetic(text[0]) && (is_alphabetic(text[1]) || is_digit(text[1]));
}

std::string_view take_tag(std::string_view& tags) {
  if (tags.size() <= kValueOffset) return {};
  const char type = tags[2];
  uint64_t length = 0;
  if (type == 'Z' || type == 'H') {
    length = tags.find('\0', kValueOffset) + 1;  // Wraps to 0 if there is none.
  } else if (type == 'B') {
    if (tags.size() < kArrayOffset || number_bytes(tags[3]) == 0) return {};
    length = kArrayOffset + uint64_t{load_number<uint32_t>(&tags[4])} * number_bytes(tags[3]);
  } else if (const size_t bytes = type == 'A' ? 1 : number_bytes(type); bytes > 0) {
    length = kValueOffset + bytes;
  }
  if (length > tags.size()) return {};
  const std::string_view tag = tags.substr(0, length);
  tags.remove_prefix(length);
  return tag;
}

std::string_view key_of(std::string_view tag) { return tag.substr(0, 2); }
std::string_view text_of(std::string_view tag) {
  return tag.substr(kValueOffset, tag.size() - kValueOffset - 1);
}

std::string_view array_of(std::string_view tag) { return tag.substr(kArrayOffset); }

std::optional<int64_t> integer_of(std::string_view tag) {
  std::optional<int64_t> value;
  if (tag.empty()) return value;
  visit_number_type(tag[2], [&]<class Number>(Number) {
    if constexpr (std::is_integral_v<Number>) value = load_number<Number>(&tag[kValueOffset]);
  });
  return value;
}

std::string_view find_tag(std::string_view tags, std::string_view start) {
  std::string_view tag = take_tag(tags);
  while (!tag.empty() && !tag.starts_with(start)) tag = take_tag(tags);
  return tag;
}

uint32_t group_hash_of_tags(std::string_view tags) {
  const std::string_view tag = find_tag(tags, "RGZ");
  return tag.empty() ? 0 : group_hash(text_of(tag));
}

uint32_t group_hash_of_comment(std::string_view comment) {
  constexpr std::string_view kKey = "RG:Z:";
  while (!comment.empty())
    if (const std::string_view field = take_field(comment, '\t'); field.starts_with(kKey))
      return group_hash(field.substr(kKey.size()));
  return 0;
}

void TagBuffer::add(std::string_view key, int64_t value) {
  const bool negative = value < 0;
  const int size_class = (negative ? std::in_range<std::int8_t>(value) : std::in_range<uint8_t>(value)) ? 0
                         : (negative ? std::in_range<int16_t>(value) : std::in_range<uint16_t>(value))  ? 1
                                                                                                        : 2;
  std::array<char, kValueOffset + sizeof(uint32_t)> tag = {key[0], key[1],
                                                           (negative ? "csi" : "CSI")[size_class]};
  std::memcpy(&tag[kValueOffset], &value, sizeof(uint32_t));
  bytes_.append(tag.data(), kValueOffset + (size_t{1} << size_class));
}

void TagBuffer::add(std::string_view key, std::string_view text) {
  bytes_ += key;
  bytes_ += 'Z';
  bytes_ += text;
  bytes_ += '\0';
}

void TagBuffer::add_float(std::string_view key, float value) {
  bytes_ += key;
  bytes_ += 'f';
  append_number(value, bytes_);
}

void TagBuffer::add_byte_array(std::string_view key, std::string_view values) {
  bytes_.append(key).append("BC");
  append_sized(values, bytes_);
}

bool TagBuffer::add_sam_text(std::string_view fields) {
  const size_t before = bytes_.size();
  KeySet keys;
  for (std::string_view rest = bytes_, tag; !(tag = take_tag(rest)).empty();) keys.insert(tag);
  while (!fields.empty()) {
    if (const std::string_view field = take_field(fields, '\t'); add_sam_field(field) && keys.insert(field))
      continue;
    bytes_.resize(before);
    return false;
  }
  return true;
}

bool TagBuffer::add_sam_field(std::string_view field) {
  if (field.size() < 5 || !starts_with_key(field) || field[2] != ':' || field[4] != ':') return false;
  const std::string_view key = key_of(field);
  const char type = field[3];
  const std::string_view value = field.substr(5);
  if (!is_printable(value)) return false;
  if (type == 'i') {
    const auto number = parse_number<int64_t>(value);
    if (!number || !(std::in_range<int32_t>(*number) || std::in_range<uint32_t>(*number))) return false;
    add(key, *number);
    return true;
  }
  bytes_ += key;
  bytes_ += type;
  switch (type) {
    case 'A':
      bytes_ += value;
      return value.size() == 1 && is_graphic(value);
    case 'H':
    case 'Z':
      bytes_ += value;
      bytes_ += '\0';
      return type == 'Z' || is_hex_bytes(value);
    case 'f': {
      const auto number = parse_number<float>(value);
      append_number(number.value_or(0), bytes_);
      return number.has_value();
    }
    default:
      return type == 'B' && add_sam_array(value);
  }
}

bool TagBuffer::add_sam_array(std::string_view text) {
  const auto count = static_cast<uint32_t>(std::ranges::count(text, ','));
  const std::string_view type = take_field(text, ',');
  if (type.size() != 1) return false;
  bytes_ += type;
  append_number(count, bytes_);
  bool valid = true;
  const auto add_numbers = [&]<class Number>(Number) {
    for (uint32_t i = 0; i < count && valid; ++i) {
      const auto number = parse_number<Number>(take_field(text, ','));
      valid = number.has_value();
      append_number<Number>(number.value_or(0), bytes_);
    }
  };
  return visit_number_type(type[0], add_numbers) && valid;
}

bool TagBuffer::add_read_tags(std::string_view tags, Dropped dropped) {
  static_assert(std::ranges::is_sorted(kOwnKeys) && std::ranges::is_sorted(kOtherMappersKeys));
  while (!tags.empty()) {
    const std::string_view tag = take_tag(tags);
    if (tag.empty() || !fits_sam(tag)) return false;
    if (std::ranges::binary_search(kOwnKeys, key_of(tag))) continue;
    if (dropped == Dropped::kOwn || !std::ranges::binary_search(kOtherMappersKeys, key_of(tag)))
      bytes_ += tag;
  }
  return true;
}

void TagBuffer::add_except(std::string_view tags, std::span<const std::string_view> keys) {
  for (std::string_view tag; !(tag = take_tag(tags)).empty();)
    if (std::ranges::find(keys, key_of(tag)) == keys.end()) bytes_ += tag;
}

void TagBuffer::add_missing(std::string_view tags) {
  const size_t before = bytes_.size();
  for (std::string_view tag; !(tag = take_tag(tags)).empty();) {
    if (find_tag(bytes().substr(0, before), key_of(tag)).empty()) bytes_ += tag;
  }
}

void append_sam_tags(std::string_view tags, std::string& text) {
  thread_local HtslibString fields;
  ks_clear(&fields);
  const auto flush = [&] {
    if (fields.l > 0) text.append(fields.s, fields.l);
    ks_clear(&fields);
  };
  for (std::string_view tag; !(tag = take_tag(tags)).empty();) {
    if (kputc_('\t', &fields) < 0) throw std::bad_alloc();
    if (tag[2] == 'f' || tag.substr(2, 2) == "Bf") {
      flush();
      append_float_tag(tag, text);
      continue;
    }
    const auto* const bytes = reinterpret_cast<const uint8_t*>(tag.data());
    if (sam_format_aux1(bytes, bytes[2], bytes + kValueOffset, bytes + tag.size(), &fields) == nullptr)
      throw std::bad_alloc();
  }
  flush();
}

}  // namespace shrew
