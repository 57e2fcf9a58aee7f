#include "core/error.hpp"

#include <system_error>

namespace shrew {

void throw_system_error(std::string_view action, std::string_view path, int error_number) {
  throw Error("cannot {} {}: {}", action, path, std::generic_category().message(error_number));
}

}  // namespace shrew
