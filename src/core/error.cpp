#include "core/error.hpp"

#include <cerrno>
#include <system_error>

namespace shrew {

void throw_system_error(std::string_view action, std::string_view path, int error_number) {
  const std::string message =
      fmt::format("cannot {} {}: {}", action, path, std::generic_category().message(error_number));
  if (error_number == EPIPE) throw BrokenPipe("{}", message);
  throw Error("{}", message);
}

}  // namespace shrew
