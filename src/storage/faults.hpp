#pragma once

#include <functional>
#include <string_view>

namespace shrew {

/// The ways in which shrew changes a disk, any of which can fail.
enum class DiskAction { kCreate, kWrite, kResize, kSync, kClose, kRename };

/// While one of these exists, it decides which disk actions of the process fail. For tests of recovery.
class FaultInjection {
 public:
  /// Returns an errno value, or 0 to let the action happen. Calls may come from any thread.
  using Rule = std::function<int(DiskAction, std::string_view path)>;

  explicit FaultInjection(Rule rule);
  FaultInjection(const FaultInjection&) = delete;
  FaultInjection& operator=(const FaultInjection&) = delete;
  ~FaultInjection();

  /// Throws the Error of a real failure, if a rule is in force and asks for one.
  static void check(DiskAction action, std::string_view path);

 private:
  Rule rule_;
};

}  // namespace shrew
