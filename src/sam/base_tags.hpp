// Tags with a value for each base of a read, which must be turned round and cut as its bases are.

#pragma once

#include <string_view>

#include "sam/tags.hpp"

namespace shrew {

/// What a record stores of a read. Places count from the read's start as it was sequenced.
struct StoredPart {
  size_t read_length = 0;
  size_t begin = 0;
  size_t end = 0;  ///< The same as `begin` if the record stores no bases.
  bool reversed = false;

  [[nodiscard]] bool is_whole() const { return end - begin == read_length && read_length > 0; }
};

/// Whether add_tags_for_part needs the read's letters to cut these `tags`.
[[nodiscard]] bool has_modifications(std::string_view tags);

/// Adds the well-formed binary `tags` of a whole read to `into`, as they hold for `part`. Those that cannot
/// be made to hold are left out. `letters` are those of the whole read, as it was sequenced. Doing this twice
/// for a whole read on the reverse strand restores its tags.
void add_tags_for_part(std::string_view tags, const StoredPart& part, std::string_view letters,
                       TagBuffer& into);

}  // namespace shrew
