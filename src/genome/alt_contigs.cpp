#include "genome/alt_contigs.hpp"

#include <algorithm>
#include <set>

#include "index/index.hpp"
#include "os/symbolic_links.hpp"
#include "sam/limits.hpp"
#include "stream/malformed.hpp"
#include "stream/text_buffer.hpp"

namespace shrew {
namespace {

/// Consumes a line, which may be a SAM record of any length, and returns its first column.
std::string take_first_column(TextBuffer& text) {
  std::string start;
  for (bool ended = false; !ended && text.has_more();) {
    const std::string_view part = text.view().substr(0, text.view().find('\n'));
    if (start.size() <= kMaxContigNameLength) start += part.substr(0, kMaxContigNameLength + 1);
    ended = part.size() < text.view().size();
    text.consume(part.size() + (ended ? 1 : 0));
  }
  const size_t begin = start.starts_with(kByteOrderMark) ? kByteOrderMark.size() : 0;
  return start.substr(begin, start.find_first_of("\t ") - begin);
}

/// As in GRCh38 from UCSC, NCBI and the Broad Institute, GRCh37 from UCSC, and Ensembl's top level.
bool is_named_like_alt(std::string_view name) {
  return name.ends_with("_alt") || name.starts_with("HLA-") || name.starts_with("HSCHR") ||
         name.starts_with("CHR_HSCHR") || (name.starts_with("chr") && name.find("_hap") != name.npos);
}

}  // namespace

std::filesystem::path find_alt_list(const std::filesystem::path& reference,
                                    const std::filesystem::path& index) {
  std::vector<std::filesystem::path> prefixes;
  if (reference != index) prefixes = names_along_links(reference);
  prefixes.erase(std::ranges::find(prefixes, prefix_of(index)), prefixes.end());
  prefixes.push_back(prefix_of(index));
  for (const std::filesystem::path& prefix : prefixes) {
    // GATK's bundle has bwa's files under PREFIX.64.
    for (const std::string_view suffix : {".alt", ".64.alt"}) {
      std::filesystem::path list = prefix.string().append(suffix);
      std::error_code ignored;
      if (std::filesystem::exists(std::filesystem::symlink_status(list, ignored))) return list;
    }
  }
  return {};
}

void mark_alt_contigs(const std::filesystem::path& list, Reference& reference, Observer& observer) {
  constexpr size_t kNameBytesAtOnce = 2 * kMiB;
  constexpr size_t kBytesPerNode = 96;
  ByteReader bytes(list);
  try {
    for (TextBuffer text(bytes); text.has_more();) {
      std::set<std::string, std::less<>> names;
      for (size_t held = 0; held < kNameBytesAtOnce && text.has_more();)
        if (const std::string name = take_first_column(text);
            !name.starts_with('@') && names.insert(name).second)
          held += kBytesPerNode + name.size();
      for (ContigId contig = 0; contig < reference.contigs(); ++contig)
        if (names.contains(reference.name(contig))) reference.mark_alt(contig);
    }
  } catch (const Malformed& fault) {
    bytes.refuse(0, {}, fault.what());
  }
  if (reference.alt_contigs() == 0)
    observer.warning(fmt::format("{} names no contig of the reference", bytes.name()));
}

void warn_of_unmarked_alts(const std::filesystem::path& directory, const Reference& reference,
                           Observer& observer) {
  ContigId example = 0;
  size_t count = 0;
  for (ContigId contig = 0; contig < reference.contigs(); ++contig)
    if (is_named_like_alt(reference.name(contig)) && count++ == 0) example = contig;
  // A database of nothing but alleles has no chromosome to prefer.
  if (count == 0 || count == reference.contigs()) return;
  observer.warning(
      fmt::format("contigs such as {} are named like ALT contigs, but there is no {}.alt, so reads that fit "
                  "them too will get MAPQ 0; list them there or with --alt, or silence this with -j",
                  reference.name(example), prefix_of(directory).string()));
}

}  // namespace shrew
