#include "stream/bgzf_block.hpp"

#include <isa-l/igzip_lib.h>

#include "stream/fields.hpp"

namespace shrew {

size_t bgzf_block_size(std::string_view bytes) {
  if (bytes.size() < kBgzfHeaderBytes || !bytes.starts_with(kGzipMagic) || (bytes[3] & 4) == 0 ||
      bytes.substr(12, 4) != std::string_view("BC\2\0", 4))
    return 0;
  const size_t size = load_number<uint16_t>(&bytes[16]) + 1;
  return size > kBgzfHeaderBytes ? size : 0;
}

size_t bgzf_plain_size(std::string_view block) { return load_number<uint32_t>(&block[block.size() - 4]); }

bool inflate_bgzf_block(std::string_view block, char* into) {
  inflate_state state;
  isal_inflate_init(&state);
  state.crc_flag = ISAL_GZIP;
  state.next_in = reinterpret_cast<uint8_t*>(const_cast<char*>(block.data()));
  state.avail_in = block.size();
  state.next_out = reinterpret_cast<uint8_t*>(into);
  state.avail_out = bgzf_plain_size(block);
  return isal_inflate_stateless(&state) == ISAL_DECOMP_OK && state.avail_out == 0;
}

}  // namespace shrew
