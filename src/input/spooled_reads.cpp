#include "input/spooled_reads.hpp"

#include "stream/fields.hpp"

namespace shrew {

void SpooledReads::pack(const ReadRecord& read, std::string& packed) {
  for (const std::string_view field : {read.name, read.title, read.letters, read.qualities, read.tags})
    append_sized(field, packed);
  append_number(read.failed_quality_checks, packed);
  append_number(read.group_hash, packed);
  append_number(read.most_text_bytes, packed);
  append_number(read.trimmed, packed);
  append_number(read.row, packed);
}

uint32_t SpooledReads::next(ReadRecord& read, ReadRecord& mate) {
  return spool_.next(packed_) ? unpack(packed_, read, mate) : 0;
}

uint32_t SpooledReads::unpack(std::string_view packed, ReadRecord& read, ReadRecord& mate) {
  uint32_t count = 0;
  for (std::string_view rest = packed; !rest.empty();) {
    ReadRecord& own = count++ == 0 ? read : mate;
    for (std::string_view* field : {&own.name, &own.title, &own.letters, &own.qualities, &own.tags})
      *field = take_sized(rest);
    own.failed_quality_checks = take_number<bool>(rest);
    own.group_hash = take_number<uint32_t>(rest);
    own.most_text_bytes = take_number<uint32_t>(rest);
    own.trimmed = take_number<uint32_t>(rest);
    own.row = take_number<uint32_t>(rest);
  }
  return count;
}

}  // namespace shrew
