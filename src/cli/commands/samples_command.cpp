#include "cli/commands/commands.hpp"
#include "cli/terminal/console.hpp"
#include "input/row_reads.hpp"

namespace shrew {
namespace {

class SamplesCommand final : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.positional("SHEET", "A sample sheet, as for map --samples", sheet_);
  }

  void run(Console& console) override {
    const std::vector<SheetRow> rows = read_sample_sheet(sheet_, console);
    ReadSourceOptions options;
    options.limit = {.bases = kLongestRead, .text_bytes = 16 * kMiB};
    (void)RowReads(rows, options, console);
    std::string table = "id\tsample\tlibrary\tplatform\treads\tmates\n";
    for (const SheetRow& row : rows)
      table += fmt::format("{}\t{}\t{}\t{}\t{}\t{}\n", row.id, row.sample, row.library, row.platform,
                           row.reads.string(), row.mates.string());
    print_results(table);
  }

 private:
  std::filesystem::path sheet_;
};

}  // namespace

std::unique_ptr<Command> make_samples_command() { return std::make_unique<SamplesCommand>(); }

}  // namespace shrew
