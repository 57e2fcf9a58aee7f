// The files that `bwa index` leaves beside a prefix, which pipelines look for by name.

#pragma once

#include <filesystem>
#include <functional>
#include <string>

#include "construct/index_files.hpp"
#include "index/manifest.hpp"

namespace shrew {

/// Calls `visit(name, comment, length)` for each contig in PREFIX.ann.
void for_each_bwa_contig(const std::string& prefix,
                         const std::function<void(std::string_view, std::string_view, uint64_t)>& visit);

/// Whether the real bwa or bwa-mem2 has finished an index under `prefix`.
[[nodiscard]] bool has_real_bwa_index(const std::string& prefix);
/// Whether shrew wrote this file under one of bwa's names.
[[nodiscard]] bool is_bwa_stand_in(const std::filesystem::path& path);

/// Turns the files of a finished build into the five of index/pack.hpp, and uses them up. `fasta` gives the
/// contigs' comments, if it can be read again. `built` must lie on the file system of `prefix`.
void publish_as_bwa_files(const IndexFiles& built, const Manifest& manifest,
                          const std::filesystem::path& fasta, const std::string& prefix);

}  // namespace shrew
