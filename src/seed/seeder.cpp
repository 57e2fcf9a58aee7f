#include "seed/seeder.hpp"

#include "seed/segment_seeder.hpp"
#include "seed/table_seeder.hpp"

namespace shrew {

std::unique_ptr<Seeder> make_seeder(const IndexShape& shape, Effort effort) {
  if (shape.has_seeds()) return std::make_unique<TableSeeder>(shape, effort);
  return std::make_unique<SegmentSeeder>(shape, effort);
}

}  // namespace shrew
