#pragma once

#include <string>
#include <string_view>

#include "core/error.hpp"

namespace shrew {

/// What is wrong with some input, but not where. The reader that knows the file and the record catches it
/// and throws a full Error.
class Malformed : public Error {
 public:
  using Error::Error;
};

/// `text` from a file in quotes, shortened and made safe for a terminal.
[[nodiscard]] std::string excerpt(std::string_view text);

}  // namespace shrew
