#include "support/old_index.hpp"

#include <fstream>

#include "index/manifest.hpp"

namespace shrew::test {

void drop_seed_table(const std::filesystem::path& index) {
  Manifest manifest = Manifest::read(index);
  manifest.shape.seeds = {};
  std::ofstream(index / kManifestName) << manifest.to_text();
  std::filesystem::remove(index / "seeds");
}

}  // namespace shrew::test
