#include "job/merge_shards.hpp"

#include <deque>
#include <set>

#include "batch/memory_plan.hpp"
#include "batch/read_feed.hpp"
#include "core/error.hpp"
#include "input/bam_records.hpp"
#include "output/alignment_writer.hpp"
#include "sam/header_line.hpp"
#include "sam/template_counter.hpp"
#include "stream/characters.hpp"

namespace shrew {
namespace {

/// As the command line in a part's last @PG line of shrew's gives it.
Shard shard_in(std::string_view header) {
  constexpr std::string_view kOption = " --shard";
  std::string_view command;
  while (!header.empty())
    if (const std::string_view line = take_field(header, '\n');
        line.starts_with("@PG") && field_value(line, "PN") == "shrew")
      command = field_value(line, "CL");
  const size_t option = command.rfind(kOption);
  if (option == std::string_view::npos) return {};
  command.remove_prefix(std::min(command.size(), option + kOption.size() + 1));
  const auto number = parse_number<uint32_t>(take_field(command, '/'));
  const auto count = parse_number<uint32_t>(take_field(command, ' '));
  return number && count && *number > 0 && *number <= *count ? Shard{*number - 1, *count} : Shard{};
}

/// The lines of the parts' headers. The programs are those of the first.
class JoinedHeader {
 public:
  void add(std::string_view text, const BamRecords& part) {
    std::string contigs;
    for (std::string_view rest = text; !rest.empty();) {
      const std::string_view line = take_field(rest, '\n');
      if (line.starts_with("@HD") && field_value(line, "SO") == "coordinate")
        throw Error("{} is sorted; merge takes what `shrew map` writes without --sort", part.name());
      if (line.starts_with("@SQ")) contigs.append(line) += '\n';
      if (line.starts_with("@RG")) add_read_group(line, part.name());
      if ((line.starts_with("@PG") || line.starts_with("@CO")) && contigs_.empty())
        other_lines_.append(line) += '\n';
    }
    if (contigs.empty() || (!contigs_.empty() && contigs != contigs_))
      throw Error("{} was not mapped to the same reference as the first part", part.name());
    contigs_ = std::move(contigs);
  }

  /// They refer to this object.
  [[nodiscard]] HeaderOptions options() {
    for (std::string_view rest = contigs_; !rest.empty();) contig_lines_.push_back(take_field(rest, '\n'));
    HeaderOptions options;
    options.contig_count = contig_lines_.size();
    options.contig = [this](size_t number) {
      const std::string_view line = contig_lines_[number];
      return HeaderContig{field_value(line, "SN"),
                          parse_number<uint64_t>(field_value(line, "LN")).value_or(0),
                          std::string(field_value(line, "M5")), !field_value(line, "AH").empty()};
    };
    options.input_lines = other_lines_;
    options.sorted = true;
    return options;
  }

 private:
  void add_read_group(std::string_view line, const std::string& file) {
    const auto [earlier, is_new] = read_groups_.try_emplace(std::string(field_value(line, "ID")), line);
    if (is_new) other_lines_.append(line) += '\n';
    if (earlier->second != line)
      throw Error("{} has another read group with the ID {}", file, earlier->first);
  }

  std::string contigs_;
  std::vector<std::string_view> contig_lines_;
  std::map<std::string, std::string> read_groups_;
  std::string other_lines_;
};

/// The number of shards of each input. Throws unless all are there, in their order.
std::vector<uint32_t> count_shards(std::span<const Shard> shards,
                                   std::span<const std::filesystem::path> parts) {
  std::vector<uint32_t> counts;
  for (size_t first = 0; first < shards.size(); first += counts.back()) {
    const uint32_t count = counts.emplace_back(shards[first].count);
    for (uint32_t number = 0; number < count; ++number) {
      const size_t part = first + number;
      if (part == shards.size())
        throw UsageError("shard {}/{} is missing after {}", number + 1, count, parts.back().string());
      if (shards[part].number != number || shards[part].count != count)
        throw UsageError("{} is shard {}/{}, but shard {}/{} has to come there", parts[part].string(),
                         shards[part].number + 1, shards[part].count, number + 1, count);
    }
  }
  return counts;
}

/// Passes on one turn of a shard. Returns the number of reads or pairs in it.
uint64_t copy_turn(BamRecords& shard, AlignmentWriter& writer) {
  TemplateCounter counter;
  std::string name;
  uint64_t count = 0;
  for (; const std::optional<BamRecord> record = shard.peek(); shard.pop()) {
    if (counter.add(record->start().flag)) {
      if (count == Shard::kTurn) return count;
      ++count;
      name = record->name();
    }
    if (record->name() != name)
      throw Error("{}: the records of {} are not next to each other", shard.name(), record->name());
    writer.write(record->bytes());
  }
  if (counter.awaits_mate()) throw Error("{}: it ends before the mate of {}", shard.name(), name);
  return count;
}

}  // namespace

OutputStats merge_shards(const MergeRequest& request, const Resources& resources, Observer& observer) {
  constexpr uint64_t kBytesPerShard = 512 * kKiB;
  refuse_to_overwrite(std::array{request.output}, request.parts);
  // Each shard holds a record, and the writer some copies of one. The header is held three times over.
  const uint64_t for_records = resources.memory / 2;
  const auto most_bytes = [&](uint32_t shards) { return for_records / (shards + 8); };

  JoinedHeader joined;
  std::set<std::filesystem::path> seen;
  std::vector<Shard> part_shards;
  for (const std::filesystem::path& path : request.parts) {
    if (!std::filesystem::is_regular_file(path) && std::filesystem::exists(path))
      throw Error("{} is not a plain file", path.string());
    BamRecords part(path, most_bytes(1));
    if (!seen.insert(std::filesystem::canonical(path)).second)
      throw UsageError("{} is given twice", path.string());
    const std::string text = part.take_header();
    joined.add(text, part);
    part_shards.push_back(shard_in(text));
  }
  const std::vector<uint32_t> counts = count_shards(part_shards, request.parts);
  HeaderOptions header = joined.options();
  header.duplicates = request.duplicates;
  header.command_line = request.command_line;

  const AlignmentWriter::Needs needs = AlignmentWriter::needs(request.output, header);
  const uint64_t least =
      kProcessBytes + std::ranges::max(counts) * kBytesPerShard + needs.least + needs.to_complete;
  require_memory(resources, 2 * least, "merge these files");
  Resources for_writer = resources;
  for_writer.memory = needs.least + (resources.memory - for_records - least) / 2;
  if (resources.scratch_dir.empty())
    for_writer.scratch_dir = default_scratch_dir(request.output, request.parts[0]);
  AlignmentWriter writer(request.output, header, for_writer);

  size_t next_part = 0;
  for (const uint32_t count : counts) {
    observer.progress("reading the parts",
                      static_cast<double>(next_part) / static_cast<double>(request.parts.size()));
    std::deque<BamRecords> shards;
    while (shards.size() < count) shards.emplace_back(request.parts[next_part++], most_bytes(count));
    for (size_t turn = 0; copy_turn(shards[turn % shards.size()], writer) == Shard::kTurn;) ++turn;
    for (BamRecords& shard : shards)
      if (shard.peek())
        throw Error("{} has reads left over, so its fellow shards are of another input", shard.name());
  }
  Resources more = for_writer;
  more.memory += needs.to_complete - needs.least;
  writer.complete(more, observer);
  writer.finish();
  return writer.stats();
}

}  // namespace shrew
