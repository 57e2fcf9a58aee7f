// The table is ordered by key and the text by position. So each is read once, from start to end, and they are
// compared by a sum of hashes, to which order makes no difference.

#include "index/seed_check.hpp"

#include "core/error.hpp"
#include "index/text_syncmers.hpp"

namespace shrew {
namespace {

constexpr uint64_t kCheckedAtOnceBytes = 256 * kKiB;
constexpr size_t kFrequentFilterBits = 1 << 19;
/// Stands for each place of a key that is too frequent.
constexpr SeedPlace kUnstoredPlace{~uint64_t{0}};

uint64_t hash_of_occurrence(SeedKey key, SeedPlace place) { return scramble(scramble(key + 1) + place.code); }

class SeedCheck {
 public:
  SeedCheck(const Index& index, const std::function<void(double)>& on_progress)
      : index_(index), table_(index.seeds()), on_progress_(on_progress) {
    frequent_.reserve(table_.shape().frequent_keys);
  }

  void run() {
    const uint64_t in_table = sum_table();
    require(frequent_.size() == table_.shape().frequent_keys && in_table == sum_text());
  }

 private:
  void require(bool holds) const {
    if (!holds)
      throw Error("{} is damaged: its seeds are not those of the reference; build the index again",
                  table_.file().name());
  }

  uint64_t sum_table() {
    const PagedFile& file = table_.file();
    const MemoryMap buffer(kCheckedAtOnceBytes);
    FileView view(file);
    std::vector<SeedKey> keys;
    uint64_t sum = 0;
    for (uint64_t bucket = 0; bucket < table_.shape().buckets; ++bucket) {
      const uint64_t offset = table_.probe(bucket << kFingerprintBits).page_offset();
      if (!view.in_window(offset)) {
        const auto window = buffer.bytes().first(std::min(buffer.size(), file.padded_bytes() - offset));
        file.read(offset, window);
        view.show({window, offset, {}});
        on_progress_(0.5 * static_cast<double>(bucket) / static_cast<double>(table_.shape().buckets));
      }
      keys.clear();
      table_.list_keys(view, bucket, keys);
      require(std::ranges::is_sorted(keys));
      for (const SeedKey key : keys) sum += sum_key(view, key);
    }
    return sum;
  }

  uint64_t sum_key(FileView& view, SeedKey key) {
    const SeedHits hits = table_.find(view, table_.probe(key));
    require(hits.count > 0);
    if (hits.kind == SeedHits::Kind::kTooFrequent) {
      require(frequent_.size() < table_.shape().frequent_keys);
      frequent_.push_back(key);
      may_be_frequent_[key % kFrequentFilterBits] = true;
      return hits.count * hash_of_occurrence(key, kUnstoredPlace);
    }
    const SeedPlaces places = table_.places(view, hits);
    uint64_t sum = 0;
    for (uint64_t index = 0; index < hits.count; ++index) {
      require(index == 0 || places[index - 1].code < places[index].code);
      sum += hash_of_occurrence(key, places[index]);
    }
    return sum;
  }

  [[nodiscard]] uint64_t sum_text() const {
    constexpr uint64_t kSyncmersPerReport = 1 << 20;
    TextSyncmers text(index_.file(IndexFile::kText), table_.shape());
    const auto positions = static_cast<double>(index_.shape().positions);
    uint64_t sum = 0;
    uint64_t syncmers = 0;
    index_.reference().for_each_piece([&](Position begin, Position end) {
      text.for_each(begin, end, [&](SeedKey key, SeedPlace place) {
        const bool is_frequent =
            may_be_frequent_[key % kFrequentFilterBits] && std::ranges::binary_search(frequent_, key);
        sum += hash_of_occurrence(key, is_frequent ? kUnstoredPlace : place);
        if (++syncmers % kSyncmersPerReport == 0)
          on_progress_(0.5 + 0.5 * static_cast<double>(place.position()) / positions);
      });
    });
    return sum;
  }

  const Index& index_;
  const SeedTable& table_;
  const std::function<void(double)>& on_progress_;
  std::vector<SeedKey> frequent_;
  std::vector<bool> may_be_frequent_ = std::vector<bool>(kFrequentFilterBits);
};

}  // namespace

uint64_t seed_check_bytes(const SeedShape& shape) {
  return std::max(kCheckedAtOnceBytes + FileView::kMemoryBytes, TextSyncmers::kMemoryBytes) +
         kFrequentFilterBits / 8 + shape.frequent_keys * sizeof(SeedKey);
}

void check_seed_table(const Index& index, const std::function<void(double)>& on_progress) {
  SeedCheck(index, on_progress).run();
}

}  // namespace shrew
