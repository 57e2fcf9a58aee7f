#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>

#include "records/aligned.hpp"
#include "records/verdict.hpp"
#include "sam/records.hpp"

namespace shrew {

/// Works out the placements of one block base by base, in the way of their mode. `first` is the first read of
/// a pair, and those are asked for in ascending order.
class Tracer {
 public:
  virtual ~Tracer() = default;

  /// Comes before all other calls for a pair.
  virtual void start(ReadId /*first*/, std::span<const ReadRecord> /*inputs*/) {}
  [[nodiscard]] virtual Verdict verdict(ReadId read) const = 0;
  /// Moves on to the pair's next placement. None once all have been seen.
  [[nodiscard]] virtual std::optional<Role> next(ReadId first) = 0;
  /// Fills in all of `into` but its alternatives, for that placement.
  virtual void trace(ReadId first, std::span<const ReadRecord> inputs, Aligned& into) = 0;
  /// Whether a pair with these primaries and supplementaries gets records. If not, it is set aside.
  [[nodiscard]] virtual bool accepts(std::span<const ReadRecord> /*inputs*/,
                                     std::span<const Aligned> /*parts*/) const {
    return true;
  }
};

/// Gives the Tracer for a block. Called concurrently.
using TracerMaker = std::function<std::unique_ptr<Tracer>(size_t block)>;

}  // namespace shrew
