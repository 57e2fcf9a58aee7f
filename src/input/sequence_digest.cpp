#include "input/sequence_digest.hpp"

#include <htslib/hts.h>

#include <new>

#include "stream/characters.hpp"

namespace shrew {

SequenceDigest::SequenceDigest() : md5_(hts_md5_init(), hts_md5_destroy) {
  if (!md5_) throw std::bad_alloc();
}

void SequenceDigest::add(std::string_view written) {
  if (is_plain_dna(written)) return hts_md5_update(md5_.get(), written.data(), written.size());
  std::array<char, 256> tidy;
  while (!written.empty()) {
    const std::string_view some = written.substr(0, tidy.size());
    size_t size = 0;
    for (const char character : some)
      if (!is_blank(character)) tidy[size++] = static_cast<char>(character & ~0x20);
    hts_md5_update(md5_.get(), tidy.data(), size);
    written.remove_prefix(some.size());
  }
}

std::string SequenceDigest::take() {
  std::array<unsigned char, 16> digest{};
  std::array<char, 2 * digest.size() + 1> hex{};
  hts_md5_final(digest.data(), md5_.get());
  hts_md5_reset(md5_.get());
  hts_md5_hex(hex.data(), digest.data());
  return hex.data();
}

}  // namespace shrew
