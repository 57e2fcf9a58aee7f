#pragma once

#include "sam/records.hpp"
#include "stream/spool.hpp"

namespace shrew {

/// Reads and pairs that wait in scratch, to be read back once in the same order.
class SpooledReads final : public ReadStream {
 public:
  SpooledReads(Spool spool, bool may_pair) : spool_(std::move(spool)), may_pair_(may_pair) {}

  /// Appends all that there is to a read. A pair is two in a row.
  static void pack(const ReadRecord& read, std::string& packed);
  /// Of one read or a pair. Returns how many reads that is.
  [[nodiscard]] static uint32_t unpack(std::string_view packed, ReadRecord& read, ReadRecord& mate);
  /// Takes one packed read or pair. Not once the reading has begun.
  void add(std::string_view packed) { spool_.add(packed); }

  [[nodiscard]] bool may_pair() const override { return may_pair_; }
  [[nodiscard]] uint32_t next(ReadRecord& read, ReadRecord& mate) override;
  [[nodiscard]] double fraction_read() const override { return -1; }

 private:
  Spool spool_;
  bool may_pair_;
  std::string packed_;
};

}  // namespace shrew
