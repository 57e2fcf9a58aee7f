#pragma once

#include <string>

namespace CLI {
class App;
}

namespace shrew {

/// shrew(1) in roff. It is made from the commands' own declarations, so it cannot go stale.
[[nodiscard]] std::string man_page(const CLI::App& app);

}  // namespace shrew
