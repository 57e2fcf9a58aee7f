#include "os/faults.hpp"

#include <array>
#include <atomic>

#include "core/error.hpp"

namespace shrew {
namespace {

std::atomic<const FaultInjection*> in_force = nullptr;

}  // namespace

FaultInjection::FaultInjection(Rule rule) : rule_(std::move(rule)) { in_force = this; }

FaultInjection::~FaultInjection() { in_force = nullptr; }

int FaultInjection::failure_of(DiskAction action, std::string_view path) {
  const FaultInjection* const injection = in_force;
  return injection != nullptr ? injection->rule_(action, path) : 0;
}

void FaultInjection::check(DiskAction action, std::string_view path) {
  constexpr std::array kVerbs = {"create", "write", "resize", "write", "close", "rename", "map"};
  if (const int error_number = failure_of(action, path); error_number != 0)
    throw_system_error(kVerbs[static_cast<size_t>(action)], path, error_number);
}

}  // namespace shrew
