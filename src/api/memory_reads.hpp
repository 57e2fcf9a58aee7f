#pragma once

#include "input/read_limit.hpp"
#include "shrew/shrew.hpp"

namespace shrew {

/// Sets `into` to upper-case IUPAC letters. Throws an Error about `what` if there is anything else.
void tidy_letters(std::string_view letters, std::string_view what, std::string& into);

/// The reads that a caller of the library holds in memory.
class MemoryReads final : public ReadStream {
 public:
  /// `mates` is empty, or as long as `reads`.
  MemoryReads(std::span<const Read> reads, std::span<const Read> mates, const ReadLimit& limit)
      : reads_(reads), mates_(mates), limit_(limit) {}

  [[nodiscard]] bool may_pair() const override { return !mates_.empty(); }
  [[nodiscard]] uint32_t next(ReadRecord& read, ReadRecord& mate) override;
  [[nodiscard]] double fraction_read() const override { return -1; }

 private:
  std::span<const Read> reads_;
  std::span<const Read> mates_;
  const ReadLimit& limit_;
  size_t next_ = 0;
  std::array<std::string, 2> letters_;
};

}  // namespace shrew
