#pragma once

#include <optional>

#include "core/conversion.hpp"
#include "core/observer.hpp"
#include "input/sample_sheet.hpp"
#include "sam/records.hpp"

namespace shrew {

/// Passes reads on, and warns if the first of them look as if they were made by another Protocol. Each row of
/// a sheet is judged on its own.
class ProtocolWatch final : public ReadStream {
 public:
  /// `rows` is empty if there is no sheet.
  ProtocolWatch(ReadStream& source, std::span<const SheetRow> rows, Protocol protocol, Observer& observer)
      : source_(source), rows_(rows), protocol_(protocol), observer_(observer) {}

  [[nodiscard]] bool may_pair() const override { return source_.may_pair(); }
  [[nodiscard]] bool paired() const override { return source_.paired(); }
  [[nodiscard]] uint32_t next(ReadRecord& read, ReadRecord& mate) override;
  [[nodiscard]] double fraction_read() const override { return source_.fraction_read(); }

 private:
  /// Reads or pairs, by the conversion that they seem to have.
  struct Tally {
    uint32_t unconverted = 0;
    uint32_t c_to_t = 0;
    uint32_t g_to_a = 0;

    void count(RareBases rare);
    /// Nothing if the reads are too few or too mixed to tell.
    [[nodiscard]] std::optional<Protocol> likely_protocol() const;
  };

  void judge(const Tally& tally, uint32_t row);

  ReadStream& source_;
  const std::span<const SheetRow> rows_;
  const Protocol protocol_;
  Observer& observer_;
  uint64_t seen_ = 0;  ///< Reads or pairs of the current row.
  Tally tally_;        ///< Of those that have not been judged yet.
  uint32_t warnings_ = 0;
};

}  // namespace shrew
