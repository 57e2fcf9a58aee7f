#include "query/query_batch.hpp"

#include <cstring>
#include <utility>

#include "core/error.hpp"
#include "sam/limits.hpp"

namespace shrew {
namespace {

constexpr size_t kLettersAtOnce = 256;
/// The pages of a batch that takes less than this part of the limit are used again.
constexpr uint64_t kReusedShare = 32;

}  // namespace

QueryBatch::QueryBatch(QueryReader& reader, uint64_t most_bytes, Cost cost)
    : reader_(reader),
      most_bytes_(most_bytes),
      cost_(std::move(cost)),
      text_(round_up(most_bytes + kMaxTitleBytes + kLettersAtOnce, kPageBytes)) {}

uint64_t QueryBatch::bytes_of(const Stretch& stretch) const {
  return sizeof(Stretch) + stretch.name.size() + stretch.bases.size() + cost_(stretch.bases.size());
}

void QueryBatch::start_stretch(std::string_view name, Bases bases, uint64_t offset) {
  char* const text = text_.as<char>().data() + text_size_;
  std::memmove(text, name.data(), name.size());
  auto* const first_base = reinterpret_cast<Base*>(text + name.size());
  if (!bases.empty()) std::memmove(first_base, bases.data(), bases.size());
  stretches_.push_back({{text, name.size()}, {first_base, bases.size()}, offset, false});
  text_size_ += name.size() + bases.size();
}

void QueryBatch::read_some() {
  Stretch& stretch = stretches_.back();
  if (unused_letters_.empty()) unused_letters_ = reader_.next_letters();
  stretch.ends_query = unused_letters_.empty();
  const std::string_view letters = unused_letters_.substr(0, kLettersAtOnce);
  std::ranges::transform(letters, text_.as<Base>().data() + text_size_, base_of);
  unused_letters_.remove_prefix(letters.size());
  stretch.bases = {stretch.bases.data(), stretch.bases.size() + letters.size()};
  text_size_ += letters.size();
  bases_read_ += letters.size();
}

bool QueryBatch::refill(uint64_t wanted_bytes, size_t keep_from) {
  const Stretch last = stretches_.empty() ? Stretch{} : stretches_.back();
  {
    // Queries of another shape may follow, which would leave touched pages unused and yet resident.
    MemoryMap old_text;
    if (text_size_ + stretches_.size() * sizeof(Stretch) > most_bytes_ / kReusedShare) {
      old_text = std::exchange(text_, MemoryMap(text_.size()));
      stretches_ = std::vector<Stretch>();
    }
    text_size_ = 0;
    stretches_.clear();
    stretches_.reserve(most_bytes_ / bytes_of({}) + 2);
    if (!last.ends_query) start_stretch(last.name, last.bases.subspan(keep_from), last.offset + keep_from);
  }
  const uint64_t kept_bytes = stretches_.empty() ? 0 : bytes_of(stretches_.back());
  if (kept_bytes >= most_bytes_)
    throw Error(
        "{}: more than {} bases of query '{}' have to be in memory at once; split it, or raise "
        "--memory (as far as 4G)",
        reader_.name(), stretches_.back().bases.size(), stretches_.back().name);

  const uint64_t limit = std::min(most_bytes_, 2 * kept_bytes + wanted_bytes);
  for (uint64_t finished_bytes = 0; !ended_;) {
    if (stretches_.empty() || stretches_.back().ends_query) {
      if (!stretches_.empty()) finished_bytes += bytes_of(stretches_.back());
      if (finished_bytes >= limit) break;
      const std::optional<std::string> name = reader_.next_query();
      ended_ = !name;
      if (ended_) break;
      ++queries_read_;
      start_stretch(*name, {}, 0);
    }
    if (finished_bytes + bytes_of(stretches_.back()) >= limit) break;
    read_some();
  }
  return !stretches_.empty();
}

}  // namespace shrew
