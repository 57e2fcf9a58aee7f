#pragma once

#include "cli/terminal/arguments.hpp"

namespace shrew {

[[nodiscard]] std::unique_ptr<Command> make_index_command();
[[nodiscard]] std::unique_ptr<Command> make_bwa_index_command();
[[nodiscard]] std::unique_ptr<Command> make_map_command();
[[nodiscard]] std::unique_ptr<Command> make_mem_command();
[[nodiscard]] std::unique_ptr<Command> make_bwa_mem_command();
[[nodiscard]] std::unique_ptr<Command> make_aln_command();
[[nodiscard]] std::unique_ptr<Command> make_bwa_aln_command();
[[nodiscard]] std::unique_ptr<Command> make_samse_command();
[[nodiscard]] std::unique_ptr<Command> make_sampe_command();
[[nodiscard]] std::unique_ptr<Command> make_filter_command();
[[nodiscard]] std::unique_ptr<Command> make_count_command();
[[nodiscard]] std::unique_ptr<Command> make_smem_command();
[[nodiscard]] std::unique_ptr<Command> make_sw_command();
[[nodiscard]] std::unique_ptr<Command> make_hapdiv_command();
[[nodiscard]] std::unique_ptr<Command> make_extract_command();
[[nodiscard]] std::unique_ptr<Command> make_info_command();
[[nodiscard]] std::unique_ptr<Command> make_verify_command();
[[nodiscard]] std::unique_ptr<Command> make_samples_command();
[[nodiscard]] std::unique_ptr<Command> make_merge_command();
[[nodiscard]] std::unique_ptr<Command> make_report_command();

}  // namespace shrew
