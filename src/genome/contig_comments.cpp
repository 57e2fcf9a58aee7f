#include "genome/contig_comments.hpp"

#include "core/error.hpp"
#include "genome/bwa_files.hpp"
#include "index/index.hpp"
#include "index/pack.hpp"
#include "input/fasta_reader.hpp"
#include "stream/characters.hpp"

namespace shrew {

ContigComments::ContigComments(const std::filesystem::path& directory, uint64_t most_bytes) {
  const auto add = [&](std::string_view name, std::string_view comment, uint64_t /*length*/) {
    if (!comment.empty()) titles_.append(name) += ' ';
    append_printable(comment, titles_);
    ends_.push_back(titles_.size());
    if (memory_bytes() > most_bytes)
      throw Error("the comments of the reference take more than {}; raise --memory, or leave out -V",
                  format_size(most_bytes));
  };
  const std::filesystem::path prefix = prefix_of(directory);
  std::error_code ignored;
  if (std::filesystem::is_regular_file(prefix, ignored)) {
    FastaReader reader(prefix);
    while (const std::optional<std::string> name = reader.next_contig()) add(*name, reader.comment(), 0);
  } else if (is_pack(directory)) {
    for_each_bwa_contig(std::filesystem::path(directory).replace_extension(), add);
  } else if (std::filesystem::exists(prefix.string() + ".ann", ignored)) {
    for_each_bwa_contig(prefix, add);
  } else {
    throw Error("-V needs the FASTA beside the index, as {}, since the index holds no comments",
                prefix.string());
  }
}

std::string_view ContigComments::of(ContigId contig, const Reference& reference) const {
  if (contig + 1 >= ends_.size()) return {};
  std::string_view title = std::string_view(titles_).substr(ends_[contig], ends_[contig + 1] - ends_[contig]);
  return take_field(title, ' ') == reference.name(contig) ? title : std::string_view();
}

}  // namespace shrew
