// Numbers and strings one after another in a buffer of bytes, in the machine's own byte order.

#pragma once

#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>
#include <vector>

namespace shrew {

/// Here and below, a `Number` may be any struct of numbers too.
template <class Number>
[[nodiscard]] Number load_number(const char* from) {
  static_assert(std::is_trivially_copyable_v<Number>);
  Number number;
  std::memcpy(static_cast<void*>(&number), from, sizeof number);
  return number;
}

template <class Number>
void append_number(const Number& number, std::string& to) {
  to.append(reinterpret_cast<const char*>(&number), sizeof number);
}

/// Removes it from the front of `from`, which the caller knows to hold one.
template <class Number>
[[nodiscard]] Number take_number(std::string_view& from) {
  const auto number = load_number<Number>(from.data());
  from.remove_prefix(sizeof number);
  return number;
}

/// Appends `text` after its size.
inline void append_sized(std::string_view text, std::string& to) {
  append_number(static_cast<uint32_t>(text.size()), to);
  to += text;
}

[[nodiscard]] inline std::string_view take_sized(std::string_view& from) {
  const auto size = take_number<uint32_t>(from);
  const std::string_view text = from.substr(0, size);
  from.remove_prefix(size);
  return text;
}

template <class Number>
void append_numbers(const std::vector<Number>& numbers, std::string& to) {
  append_number<uint64_t>(numbers.size(), to);
  for (const Number& number : numbers) append_number(number, to);
}

template <class Number>
[[nodiscard]] std::vector<Number> take_numbers(std::string_view& from) {
  std::vector<Number> numbers(take_number<uint64_t>(from));
  for (Number& number : numbers) number = take_number<Number>(from);
  return numbers;
}

}  // namespace shrew
