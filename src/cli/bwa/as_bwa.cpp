#include "cli/bwa/as_bwa.hpp"

#include <array>

#include "cli/commands/commands.hpp"

namespace shrew {

std::vector<CommandEntry> bwa_commands() {
  std::vector<CommandEntry> commands;
  commands.push_back({"index", "Build shrew's index of a reference", make_bwa_index_command()});
  commands.push_back({"mem", "Map reads with shrew", make_bwa_mem_command()});
  commands.push_back({"aln", "Write the options for samse or sampe to a .sai file", make_bwa_aln_command()});
  commands.push_back({"samse", "Map single reads end to end with shrew", make_samse_command()});
  commands.push_back({"sampe", "Map pairs end to end with shrew", make_sampe_command()});
  return commands;
}

std::string bwa_usage() {
  // nf-core's modules take all that lies between "Version: " and "Contact:".
  return fmt::format(
      "\n"
      "Program: bwa (shrew, started through a link of that name)\n"
      "Version: {}\n"
      "Contact: the maintainers of shrew, not those of bwa\n\n"
      "Usage:   bwa index [-p PREFIX] REF.fa\n"
      "         bwa mem [options] PREFIX READS [MATES]\n"
      "         bwa aln [options] PREFIX READS\n"
      "         bwa samse [options] PREFIX SAI READS\n"
      "         bwa sampe [options] PREFIX SAI MATE_SAI READS MATES\n\n"
      "'bwa mem --help' lists the options, and 'shrew --help' the other commands.\n",
      kVersionAsBwa);
}

void refuse_other_bwa_command(std::string_view name) {
  struct Alternative {
    std::string_view commands;  ///< Each between spaces.
    std::string_view advice;
  };
  constexpr std::array kAlternatives = {
      Alternative{" bwasw bwtsw2 dbwtsw ", "use 'bwa mem', or 'shrew sw' for local alignments"},
      Alternative{" fastmap maxk ", "'shrew smem' finds super-maximal exact matches"},
      Alternative{" shm ", "the index is mapped from disk, and processes share it without that"},
      Alternative{" fa2pac pac2bwt pac2bwtgen bwtupdate bwt2sa ", "'bwa index' builds the whole index"},
      Alternative{" pemerge ", "shrew does not merge reads"}};
  for (const auto& [commands, advice] : kAlternatives)
    if (commands.find(fmt::format(" {} ", name)) != std::string_view::npos)
      throw UsageError(
          "this bwa is a link to shrew, which has no '{}': {}; or run the real bwa by its full path", name,
          advice);
}

}  // namespace shrew
