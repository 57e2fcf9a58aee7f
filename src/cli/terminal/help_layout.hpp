#pragma once

namespace CLI {
class App;
}

namespace shrew {

/// Has the help of `app`, and of the commands that are added to it afterwards, fit 80 columns.
void lay_out_help(CLI::App& app);

}  // namespace shrew
