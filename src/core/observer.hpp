#pragma once

#include <string_view>

namespace shrew {

/// Hears what a long job has to tell its user. Calls may come from any thread. This base ignores them.
class Observer {
 public:
  virtual ~Observer() = default;

  /// The job is now in `stage`, and `fraction` of the whole job is done (negative if that is unknown).
  virtual void progress(std::string_view /*stage*/, double /*fraction*/) {}
  virtual void note(std::string_view /*message*/) {}
  virtual void warning(std::string_view /*message*/) {}
};

}  // namespace shrew
