#pragma once

#include <memory>
#include <string>
#include <string_view>

struct hts_md5_context;

namespace shrew {

/// SAM's M5: the MD5 of a sequence as its file spells it, in upper case and without blanks.
class SequenceDigest {
 public:
  SequenceDigest();

  /// `written` holds letters and blanks.
  void add(std::string_view written);
  /// In lower-case hex. What is added next belongs to a new sequence.
  [[nodiscard]] std::string take();

 private:
  std::unique_ptr<hts_md5_context, void (*)(hts_md5_context*)> md5_;
};

}  // namespace shrew
