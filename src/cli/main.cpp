#include <new>
#include <span>

#include "cli/bwa/as_bwa.hpp"
#include "cli/commands/commands.hpp"
#include "cli/terminal/bowtie2_slips.hpp"
#include "cli/terminal/console.hpp"
#include "os/system.hpp"

namespace shrew {
namespace {

std::vector<CommandEntry> all_commands() {
  std::vector<CommandEntry> commands;
  commands.push_back({"index", "Build the index of a reference", make_index_command()});
  commands.push_back({"map", "Map reads, and write SAM, BAM, CRAM or PAF", make_map_command()});
  commands.push_back({"mem", "The same, with the command line of bwa mem", make_mem_command()});
  commands.push_back(
      {"aln", "Map short or ancient reads end to end, with the options of bwa aln", make_aln_command()});
  commands.push_back(
      {"filter", "Map the reads that can be proven, and hand on the rest", make_filter_command()});
  commands.push_back({"count", "Count the exact occurrences of sequences", make_count_command()});
  commands.push_back({"smem", "Find super-maximal exact matches", make_smem_command()});
  commands.push_back({"sw", "Align sequences locally or end to end, and write PAF", make_sw_command()});
  commands.push_back({"hapdiv", "Count alleles by edit distance in sliding windows", make_hapdiv_command()});
  commands.push_back({"extract", "Print regions of the reference as FASTA", make_extract_command()});
  commands.push_back({"info", "Describe an index", make_info_command()});
  commands.push_back({"verify", "Check an index for damage", make_verify_command()});
  commands.push_back({"samples", "Check a sample sheet, and print its rows", make_samples_command()});
  commands.push_back(
      {"merge", "Sort shards or lanes into one file, and mark duplicates", make_merge_command()});
  commands.push_back({"report", "Add up the reports of shards or lanes", make_report_command()});
  return commands;
}

Command* parse(const std::string& program, const std::vector<std::string>& words,
               const std::vector<CommandEntry>& commands) {
  try {
    return parse_command_line(program, words, commands);
  } catch (const UsageError& error) {
    if (looks_like_bowtie2(words)) throw UsageError("{}\n{}", error.what(), kBowtie2Advice);
    throw;
  }
}

int run(int argc, char** argv) {
  prepare_process();
  std::string command_line;
  for (const char* argument : std::span(argv, argc))
    command_line.append(command_line.empty() ? "" : " ").append(argument);
  Console console(command_line);
  try {
    const bool as_bwa = argc > 0 && std::filesystem::path(argv[0]).filename() == "bwa";
    const std::vector<std::string> words(argv + std::min(argc, 1), argv + argc);
    if (as_bwa && words.empty()) {
      console.log_as_bwa(bwa_usage());
      return 1;
    }
    if (as_bwa) refuse_other_bwa_command(words[0]);
    const std::vector<CommandEntry> commands = as_bwa ? bwa_commands() : all_commands();
    if (Command* const command = parse(as_bwa ? "bwa" : "shrew", words, commands)) command->run(console);
    return 0;
  } catch (const BrokenPipe&) {
    end_by_broken_pipe();
  } catch (const UsageError& error) {
    console.error(error.what());
    return 2;
  } catch (const std::bad_alloc&) {
    console.error("the system has no more memory to give; try a smaller --memory");
  } catch (const std::exception& error) {
    console.error(error.what());
  }
  return 1;
}

}  // namespace
}  // namespace shrew

int main(int argc, char** argv) { return shrew::run(argc, argv); }  // NOLINT(bugprone-exception-escape)
