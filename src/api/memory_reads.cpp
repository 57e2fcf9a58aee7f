#include "api/memory_reads.hpp"

#include "core/error.hpp"
#include "sam/limits.hpp"
#include "stream/characters.hpp"
#include "stream/malformed.hpp"

namespace shrew {

void tidy_letters(std::string_view letters, std::string_view what, std::string& into) {
  into.resize(letters.size());
  for (size_t i = 0; i < letters.size(); ++i)
    if ((into[i] = kLetterOfCharacter[static_cast<uint8_t>(letters[i])]) == 0)
      throw Error("{}: {} is not a DNA letter", excerpt(what), excerpt(letters.substr(i, 1)));
}

uint32_t MemoryReads::next(ReadRecord& read, ReadRecord& mate) {
  if (next_ == reads_.size()) return 0;
  const std::string_view name = reads_[next_].name;
  const auto take = [&](std::string_view letters, std::string& storage) {
    if (name.size() > kMaxReadNameLength)
      throw Error("{}: a name has at most {} characters", excerpt(name), kMaxReadNameLength);
    if (letters.size() > limit_.bases) throw Error("{}: {}", excerpt(name), limit_.too_many_bases());
    tidy_letters(letters, name, storage);
    ReadRecord record;
    record.name = name;
    record.letters = storage;
    return record;
  };
  read = take(reads_[next_].letters, letters_[0]);
  if (may_pair()) mate = take(mates_[next_].letters, letters_[1]);
  if (const auto fault = limit_.fault_of(read, may_pair() ? &mate : nullptr))
    throw Error("{}: {}", excerpt(name), *fault);
  ++next_;
  return may_pair() ? 2 : 1;
}

}  // namespace shrew
