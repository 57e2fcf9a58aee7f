#pragma once

#include <fmt/format.h>

#include <stdexcept>
#include <string_view>
#include <utility>

namespace shrew {

/// A failure whose message is complete enough to show to the user. Exit status 1.
class Error : public std::runtime_error {
 public:
  template <class... Args>
  explicit Error(fmt::format_string<Args...> format, Args&&... args)
      : std::runtime_error(fmt::format(format, std::forward<Args>(args)...)) {}
};

/// The command line asks for something that makes no sense. Exit status 2.
class UsageError : public Error {
 public:
  using Error::Error;
};

/// Whatever was reading the output has stopped, as `head` does. That needs no message.
class BrokenPipe : public Error {
 public:
  using Error::Error;
};

/// Throws "cannot ACTION PATH: " followed by the system's own words for `error_number`.
[[noreturn]] void throw_system_error(std::string_view action, std::string_view path, int error_number);

}  // namespace shrew
