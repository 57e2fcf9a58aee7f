#include "stream/malformed.hpp"

namespace shrew {

std::string excerpt(std::string_view text) {
  constexpr size_t kShown = 80;
  std::string shown = "'";
  for (const unsigned char byte : text.substr(0, kShown)) {
    if (byte >= ' ' && byte <= '~') {
      shown += static_cast<char>(byte);
    } else {
      shown += fmt::format("\\x{:02x}", byte);
    }
  }
  return shown + (text.size() > kShown ? "...'" : "'");
}

}  // namespace shrew
