// The files that `bwa index` leaves beside a prefix, which pipelines look for by name.

#pragma once

#include <filesystem>
#include <functional>
#include <string>

#include "index/manifest.hpp"

namespace shrew {

/// Calls `visit(name, comment, length)` for each contig in PREFIX.ann.
void for_each_bwa_contig(const std::string& prefix,
                         const std::function<void(std::string_view, std::string_view, uint64_t)>& visit);

/// Writes a true PREFIX.ann, and a short note under each of the other four names. Does nothing if a real
/// index of bwa's is there.
void write_bwa_stand_ins(const std::string& prefix, const std::filesystem::path& fasta,
                         const IndexShape& shape);
[[nodiscard]] bool is_bwa_stand_in(const std::filesystem::path& path);

}  // namespace shrew
