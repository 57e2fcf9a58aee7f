#pragma once

#include <bit>
#include <cstring>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "core/sizes.hpp"

#include "stream/fields.hpp"

namespace shrew {

static_assert(std::endian::native == std::endian::little, "BAM's numbers are copied as they lie in memory");

/// Whether the first two characters of `text`, which must be there, can name a tag.
[[nodiscard]] bool starts_with_key(std::string_view text);
/// Removes the first tag from binary `tags` and returns it. Returns nothing if it is cut short or of no known
/// type.
[[nodiscard]] std::string_view take_tag(std::string_view& tags);
/// The first of `tags` that begins with `start`, which is a key and perhaps a type. Empty if there is none.
[[nodiscard]] std::string_view find_tag(std::string_view tags, std::string_view start);
[[nodiscard]] std::string_view key_of(std::string_view tag);
/// The value of a tag of type Z or H.
[[nodiscard]] std::string_view text_of(std::string_view tag);
/// The bytes of the numbers in a tag of type B.
[[nodiscard]] std::string_view array_of(std::string_view tag);
[[nodiscard]] std::optional<int64_t> integer_of(std::string_view tag);

/// Which of a read's tags describe an earlier alignment: those that shrew writes anew, or also those of other
/// mappers.
enum class Dropped : uint8_t { kOwn, kOfAnyMapper };

/// Auxiliary fields in BAM's binary encoding. Keys have two characters.
class TagBuffer {
 public:
  void clear() { bytes_.clear(); }
  /// Starts afresh from the bytes of another buffer.
  void assign(std::string_view tags) { bytes_ = tags; }
  /// `value` fits in 32 bits, signed or not.
  void add(std::string_view key, int64_t value);
  void add(std::string_view key, std::string_view text);
  void add_character(std::string_view key, char value) { bytes_.append(key).append({'A', value}); }
  void add_float(std::string_view key, float value);
  void add_byte_array(std::string_view key, std::string_view values);
  /// Adds well-formed binary `tags` as they are.
  void add_encoded(std::string_view tags) { bytes_ += tags; }
  /// Adds the tab-separated fields of a SAM line. Unless all are valid and distinct, adds none and returns
  /// false.
  [[nodiscard]] bool add_sam_text(std::string_view fields);
  /// Adds the binary `tags` but for the `dropped` ones. Returns false if `tags` is malformed.
  [[nodiscard]] bool add_read_tags(std::string_view tags, Dropped dropped);
  /// Adds those of the well-formed binary `tags` whose keys are not here yet.
  void add_missing(std::string_view tags);

  /// Adds the well-formed binary `tags` but for those with one of `keys`.
  void add_except(std::string_view tags, std::span<const std::string_view> keys);

  [[nodiscard]] std::string_view bytes() const { return bytes_; }

 private:
  bool add_sam_field(std::string_view field);
  bool add_sam_array(std::string_view text);

  std::string bytes_;
};

/// ReadRecord::group_hash, from well-formed binary `tags` and from a comment that may hold SAM tags.
[[nodiscard]] uint32_t group_hash_of_tags(std::string_view tags);
[[nodiscard]] uint32_t group_hash_of_comment(std::string_view comment);

/// A bound on the length of the SAM text for `tags`.
constexpr size_t most_sam_text(std::string_view tags) { return 5 * tags.size(); }

/// Appends well-formed binary `tags` as SAM text, with a tab before each.
void append_sam_tags(std::string_view tags, std::string& text);

}  // namespace shrew
