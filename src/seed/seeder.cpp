#include "seed/seeder.hpp"

#include "seed/segment_seeder.hpp"

namespace shrew {

std::unique_ptr<Seeder> make_seeder(const IndexShape& shape, Effort effort) {
  return std::make_unique<SegmentSeeder>(shape, effort);
}

}  // namespace shrew
