#pragma once

#include <filesystem>
#include <memory>
#include <string_view>

#include "core/bases.hpp"
#include "core/observer.hpp"
#include "core/sizes.hpp"
#include "input/read_input.hpp"
#include "input/read_preparation.hpp"
#include "sam/limits.hpp"
#include "sam/records.hpp"

namespace shrew {

struct ReadSourceOptions {
  std::filesystem::path reads;  ///< "-" is standard input.
  std::filesystem::path mates;  ///< Empty if there is no second file.
  /// Neighbours with one name are a pair. BAM and CRAM need not say so: their flags do.
  bool interleaved = false;
  bool runs_commands = false;  ///< Either file may be an InputCommand.
  bool comments_as_tags = false;
  bool keep_titles = false;
  bool phred64 = false;
  std::array<ReadPreparation, 2> preparations{};  ///< For the two files.
  /// Colours come out as the letters A, C, G and T for 0 to 3, without the primer and the colour after it.
  Space space = Space::kBases;
  /// For the two files, if they are .csfasta. By default, the .qual beside each.
  std::array<std::filesystem::path, 2> color_qualities{};
  uint64_t most_decoding_bytes = kGiB;  ///< What a CRAM with unusually large containers may take.
  ReadLimit limit{};
};

/// Reads or pairs from FASTQ, FASTA, unaligned BAM or CRAM.
/// Malformed input throws an Error that names the file and the record.
class ReadSource final : public ReadInput {
 public:
  ReadSource(const ReadSourceOptions& options, Observer& observer);
  ~ReadSource() override;

  [[nodiscard]] bool may_pair() const override;
  [[nodiscard]] bool paired() const override;
  [[nodiscard]] uint32_t next(ReadRecord& read, ReadRecord& mate) override;
  [[nodiscard]] double fraction_read() const override;

  void set_limit(const ReadLimit& limit) override;
  [[nodiscard]] size_t first_length() const override;
  [[nodiscard]] std::string_view header_lines() const override;
  [[nodiscard]] uint64_t expected_bam_bytes() const override;
  void inflate_ahead(unsigned most_threads) override;
  [[nodiscard]] double seconds_ahead() const override;
  [[nodiscard]] uint64_t memory_bytes() const override;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace shrew
