#pragma once

#include <array>
#include <string>
#include <vector>

namespace shrew {

/// Makes a pipe whose ends no other program inherits. Returns an errno value.
[[nodiscard]] int make_pipe(std::array<int, 2>& ends);
/// Closes a descriptor unless it is -1, and sets it to that.
void close_once(int& descriptor);

/// Starts `command`, from the PATH, with these descriptors as its standard input, output and error. It
/// inherits those that are -1. Returns an errno value.
[[nodiscard]] int spawn(const std::vector<std::string>& command, std::array<int, 3> streams, int& process);
/// Waits for a process to end, and sets it to -1. Empty if it succeeded, or else what became of it: "exited
/// with status 1".
[[nodiscard]] std::string wait_for(int& process, const std::string& name);

}  // namespace shrew
