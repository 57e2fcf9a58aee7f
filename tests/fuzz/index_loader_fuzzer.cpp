// Fuzzes the opening of an index and queries on it. An input that starts with byte 255 is a manifest. Any
// other is a list of edits to a small index, whose checksums are then mended so that the damage gets past
// them.

#include <cstring>

#include "core/error.hpp"
#include "index/index_cursor.hpp"
#include "support/temp_dir.hpp"

namespace shrew {
namespace {

constexpr std::string_view kFixture = SHREW_TEST_DATA "/format-3/index";

struct Edit {
  uint8_t file;
  std::array<uint8_t, 2> offset;
  char value;
};

void query(const Index& index) {
  IndexCursor cursor(index);
  const Reference& reference = index.reference();
  for (ContigId contig = 0; contig < reference.contigs(); ++contig) {
    (void)reference.md5(contig);
    BiInterval string = cursor.empty_string();
    for (const char letter :
         cursor.letters(contig, reference.begin(contig), reference.end(contig)).substr(0, 12))
      string = cursor.extend_right(string, base_of(letter) % kBaseCount);
    if (string.count < 10)
      (void)cursor.switch_direction(Direction::kForward, string.rows(Direction::kForward), 12);
  }
  const SeedTable& seeds = index.seeds();
  FileView view(seeds.file());
  for (SeedKey key = 0; key < seeds.shape().buckets << kFingerprintBits; ++key) {
    const SeedHits hits = seeds.find(view, seeds.probe(key));
    if (hits.count > 0 && hits.kind != SeedHits::Kind::kTooFrequent)
      (void)seeds.places(view, hits)[hits.count - 1];
  }
}

void open_edited(std::span<const uint8_t> edits) {
  static const test::TempDir dir;
  static const Manifest whole = Manifest::read(kFixture);
  static std::array<std::string, kIndexFileCount> on_disk;
  Manifest manifest = whole;
  for (size_t file = 0; file < kIndexFileCount; ++file) {
    static std::array<std::string, kIndexFileCount> originals;
    if (originals[file].empty())
      originals[file] = test::read_file(std::filesystem::path(kFixture) / kIndexFileNames[file]);
    std::string content = originals[file];
    PagedFileInfo& info = manifest.files[file];
    for (size_t at = 0; at + sizeof(Edit) <= edits.size(); at += sizeof(Edit)) {
      Edit edit{};
      std::memcpy(&edit, &edits[at], sizeof edit);
      if (edit.file % kIndexFileCount == file)
        content[(edit.offset[0] | edit.offset[1] << 8) % info.data_bytes] = edit.value;
    }
    const std::span<std::byte> bytes = std::as_writable_bytes(std::span(content));
    const std::span<std::byte> table = bytes.subspan(info.pages() * kPageBytes);
    for (uint64_t page = 0; page < info.pages(); ++page) {
      const uint32_t sum = page_checksum(&bytes[page * kPageBytes]);
      std::memcpy(&table[page * sizeof sum], &sum, sizeof sum);
    }
    info.table_checksum = checksum(table);
    if (content != on_disk[file]) dir.write(kIndexFileNames[file], on_disk[file] = content);
  }
  query(Index(dir.path(), manifest, {}));
}

}  // namespace
}  // namespace shrew

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  try {
    if (size > 0 && data[0] == 255) {
      (void)shrew::Manifest::parse({reinterpret_cast<const char*>(data) + 1, size - 1}, "manifest");
    } else {
      shrew::open_edited({data, size});
    }
  } catch (const shrew::Error&) {  // A refusal is the right answer.
  }
  return 0;
}
