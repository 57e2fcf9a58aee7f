#pragma once

#include <functional>
#include <string_view>

namespace shrew {

/// The ways in which shrew uses a disk that can fail although the disk is sound.
enum class DiskAction { kCreate, kWrite, kResize, kSync, kClose, kRename, kMap };

/// While one of these exists, it decides which disk actions of the process fail. For tests of recovery.
class FaultInjection {
 public:
  /// Returns an errno value, or 0 to let the action happen. Calls may come from any thread.
  using Rule = std::function<int(DiskAction, std::string_view path)>;

  explicit FaultInjection(Rule rule);
  FaultInjection(const FaultInjection&) = delete;
  FaultInjection& operator=(const FaultInjection&) = delete;
  ~FaultInjection();

  /// The errno value with which a rule in force wants the action to fail, or 0.
  [[nodiscard]] static int failure_of(DiskAction action, std::string_view path);
  /// Throws the Error of a real failure, if a rule is in force and asks for one.
  static void check(DiskAction action, std::string_view path);

 private:
  Rule rule_;
};

}  // namespace shrew
