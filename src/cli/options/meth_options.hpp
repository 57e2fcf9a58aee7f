#pragma once

#include "cli/terminal/arguments.hpp"
#include "core/conversion.hpp"
#include "core/error.hpp"

namespace shrew {

class MethOptions {
 public:
  void declare(Arguments& arguments) {
    arguments.flag("--meth", "Map bisulfite or EM-seq reads of a directional library", is_converted_);
    arguments.flag("--pbat", "With --meth, the library is PBAT", is_pbat_);
    arguments.flag("--non-directional", "With --meth, reads may come from all four strands",
                   is_non_directional_);
  }

  [[nodiscard]] Protocol protocol() const {
    if (is_pbat_ && is_non_directional_) throw UsageError("--pbat and --non-directional exclude each other");
    if (!is_converted_ && (is_pbat_ || is_non_directional_))
      throw UsageError("--pbat and --non-directional need --meth");
    if (!is_converted_) return Protocol::kUntreated;
    return is_pbat_              ? Protocol::kPbat
           : is_non_directional_ ? Protocol::kNonDirectional
                                 : Protocol::kDirectional;
  }

 private:
  bool is_converted_ = false;
  bool is_pbat_ = false;
  bool is_non_directional_ = false;
};

}  // namespace shrew
