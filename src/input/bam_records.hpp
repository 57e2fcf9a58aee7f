#pragma once

#include <string>

#include "sam/bam_record.hpp"
#include "stream/byte_reader.hpp"

namespace shrew {

/// The records of a BAM file, just as they are stored. Malformed input throws an Error that names the file.
class BamRecords {
 public:
  /// It refuses a header or a record of more than `most_bytes`.
  BamRecords(const std::filesystem::path& path, uint64_t most_bytes);

  [[nodiscard]] const std::string& name() const { return bytes_.name(); }
  /// Once.
  [[nodiscard]] std::string take_header() { return std::move(header_); }
  /// The next record, or none at the end. It stays the next until pop() is called.
  [[nodiscard]] std::optional<BamRecord> peek();
  void pop() { record_.clear(); }

 private:
  /// Appends so many bytes. False if the file has ended before the first.
  bool read(uint64_t count, std::string& into);
  [[nodiscard]] uint32_t read_number();
  void check_record() const;

  ByteReader bytes_;
  const uint64_t most_bytes_;
  std::string header_;
  uint32_t contigs_ = 0;
  uint64_t records_ = 0;
  std::string record_;
};

}  // namespace shrew
