#pragma once

#include <cstdint>

namespace shrew {

/// How many sets of queues exist at one time. Each takes memory that a plan has to allow for.
struct QueueSets {
  uint32_t by_window = 0;  ///< Sweeps.
  uint32_t riders = 0;     ///< Sweeps that ride along with those. They have no claim to open chunks.
  uint32_t by_read = 0;    ///< ByRead and ByBlock.
};

}  // namespace shrew
