#pragma once

#include "cli/options/shared_options.hpp"
#include "query/query_session.hpp"
#include "query/sw_hit.hpp"

namespace shrew {

/// What count, smem, sw and hapdiv have in common.
class QueryOptions {
 public:
  void declare_files(Arguments& arguments);
  void declare_shared(Arguments& arguments) { shared_.declare(arguments); }

  [[nodiscard]] QuerySession::Context start(Console& console);
  void finish(Console& console, std::string_view command, const QueryReport& report);

 private:
  QueryFiles files_;
  SharedOptions shared_;
};

/// The scoring and the band of sw and hapdiv.
class AlignmentOptions {
 public:
  void declare(Arguments& arguments);
  [[nodiscard]] SwOptions options(bool end_to_end) const;

 private:
  SwOptions given_;
  std::optional<uint32_t> band_;
  std::optional<uint32_t> seed_length_;
};

}  // namespace shrew
