#include "construct/contig_list.hpp"

#include <algorithm>

#include "core/error.hpp"
#include "os/mapped_array.hpp"
#include "sweep/page_checksum.hpp"

namespace shrew {
namespace {

struct NameSlot {
  uint64_t hash;
  uint64_t offset;
  uint64_t ordinal;  ///< From 1; 0 in an empty slot.
};

/// Looks only at the names whose hash is `share` modulo `shares`.
std::optional<RepeatedName> find_in_share(const File& file, uint64_t contigs, uint64_t slot_count,
                                          uint64_t share, uint64_t shares) {
  const MappedArray<NameSlot> slots(slot_count);
  ContigCursor lines(file);
  ContigCursor earlier(file);
  for (uint64_t contig = 0, used = 0; contig < contigs; ++contig) {
    const uint64_t offset = lines.offset();
    const std::string name = lines.next().name;
    const uint64_t hash = checksum(std::as_bytes(std::span(name)));
    if (hash % shares != share) continue;
    if (++used == slot_count) throw Error("the contig names cannot be compared in so little memory");
    uint64_t slot = hash / shares % slot_count;
    for (; slots[slot].ordinal != 0; slot = (slot + 1) % slot_count) {
      if (slots[slot].hash != hash) continue;
      earlier.seek(slots[slot].offset);
      if (earlier.next().name == name) return RepeatedName{name, slots[slot].ordinal - 1, contig};
    }
    slots[slot] = {hash, offset, contig + 1};
  }
  return std::nullopt;
}

}  // namespace

std::string ContigCursor::field(char terminator) {
  std::string text;
  for (char letter = 0; (letter = cursor_.get<char>(offset_++)) != terminator && letter != '\0';)
    text += letter;
  return text;
}

ContigCursor::Contig ContigCursor::next() {
  Contig contig{field('\t')};
  contig.length = std::strtoull(field('\t').c_str(), nullptr, 10);
  contig.md5 = field('\n');
  return contig;
}

std::optional<RepeatedName> find_repeated_name(const File& file, uint64_t contigs, uint64_t memory) {
  const uint64_t slots = std::min(2 * contigs + 2, memory / sizeof(NameSlot));
  const uint64_t shares = divide_up(2 * contigs, slots);
  std::optional<RepeatedName> earliest;
  for (uint64_t share = 0; share < shares; ++share)
    if (auto found = find_in_share(file, earliest ? earliest->second : contigs, slots, share, shares))
      earliest = std::move(found);
  return earliest;
}

}  // namespace shrew
