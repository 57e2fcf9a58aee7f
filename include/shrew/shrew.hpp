#pragma once

// shrew's public interface. Every failure throws a std::runtime_error whose message is fit to show to a user.

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#pragma GCC visibility push(default)

namespace shrew {

/// What a Genome may use of the machine. None of it changes a result.
struct Budget {
  /// Bytes, mapped index pages included. What the caller passes in and gets back is not counted.
  std::uint64_t memory = std::uint64_t{512} << 20;
  unsigned threads = 0;                 ///< 0: the cores that the process may use.
  std::filesystem::path scratch_dir{};  ///< Empty: beside the index.
};

struct ContigInfo {
  std::string_view name;  ///< Lasts as long as the Genome.
  std::uint64_t length;
};

/// A place where a sequence occurs.
struct Location {
  std::size_t contig;
  std::uint64_t start;  ///< The leftmost base on the contig, counted from 0.
  bool reverse;         ///< The contig holds the reverse complement.

  bool operator==(const Location&) const = default;
};

/// A read of up to 5,000,000 IUPAC letters, in either case, as far as the budget allows. Its name, of up to
/// 254 characters, takes part in breaking ties.
struct Read {
  std::string_view name;
  std::string_view letters;
};

/// The sizes of inward-facing pairs.
struct InsertSize {
  double mean;
  double deviation;
};

/// One SAM record, less the read itself.
struct Record {
  std::size_t read;  ///< The number of the read or pair within the batch.
  std::uint16_t flag;
  std::int32_t contig;    ///< -1 if there is none.
  std::int64_t position;  ///< Counted from 0, and -1 if there is none.
  int mapq;
  std::string cigar;  ///< Empty if the read is unmapped.
  std::int32_t mate_contig;
  std::int64_t mate_position;
  std::int64_t template_length;
  std::string tags;  ///< As in SAM, with tabs between them.

  [[nodiscard]] bool mapped() const { return (flag & 0x4) == 0; }
  [[nodiscard]] bool reverse() const { return (flag & 0x10) != 0; }
  /// The value of a tag, such as "NM". It lasts as long as the record.
  [[nodiscard]] std::optional<std::string_view> tag(std::string_view key) const;
};

/// An open index. Any thread may call it. Calls to map() take turns, and each uses all the budget's threads.
class Genome {
 public:
  /// `index` is what `shrew index` has built, or the FASTA beside it. A budget that is too small to map with
  /// is refused, with the smallest that would do. ALT contigs are those that REF.alt names, if it is there.
  explicit Genome(const std::filesystem::path& index, const Budget& budget = {});
  Genome(Genome&& other) noexcept;
  Genome& operator=(Genome&& other) noexcept;
  ~Genome();

  [[nodiscard]] std::size_t contig_count() const;
  [[nodiscard]] ContigInfo contig(std::size_t number) const;
  [[nodiscard]] std::optional<std::size_t> find_contig(std::string_view name) const;
  /// The upper-case letters from `begin` up to `end`, which must lie within the contig.
  [[nodiscard]] std::string extract(std::size_t contig, std::uint64_t begin, std::uint64_t end) const;

  // Out of core, these two read a page from the disk for each base. `shrew count` is far faster in bulk.

  /// The exact occurrences on both strands. 0 for an empty sequence, or one with a letter such as N.
  [[nodiscard]] std::uint64_t count(std::string_view letters) const;
  /// Up to `most` of them, sorted.
  [[nodiscard]] std::vector<Location> locate(std::string_view letters, std::size_t most = 1000) const;

  /// The records that `shrew map` would write for a file of these reads, in the same order. Out of core,
  /// every call sweeps the index, so pass as many reads at once as you can.
  [[nodiscard]] std::vector<Record> map(std::span<const Read> reads) const;
  /// The same for pairs, which take their names from `reads`. Unless the insert size is given, each call
  /// estimates it from its own pairs.
  [[nodiscard]] std::vector<Record> map(std::span<const Read> reads, std::span<const Read> mates,
                                        std::optional<InsertSize> insert_size = {}) const;

 private:
  struct [[gnu::visibility("hidden")]] State;
  std::unique_ptr<State> state_;
};

/// The files and options of one run of `shrew map`.
struct MapJob {
  std::filesystem::path index;    ///< Or a FASTA, whose index is built if it is missing.
  std::filesystem::path reads;    ///< FASTQ or FASTA, plain or gzipped, or unaligned BAM or CRAM.
  std::filesystem::path mates{};  ///< Empty if there is no second file.
  std::filesystem::path output;   ///< Its name ends in .bam, .sam, .cram or .paf.
  bool interleaved = false;       ///< Neighbours in `reads` that have one name are a pair.
  bool sort = false;              ///< By coordinate, with an index and the tags that samtools markdup needs.
  bool resume =
      false;  ///< Keep checkpoints in the output's name with .partial added, and go on from the last.
  std::string read_group{};       ///< An @RG line.
  std::string unmapped_prefix{};  ///< Unmapped reads and pairs also go to PREFIX.fq.gz, or PREFIX_1.fq.gz and
                                  ///< PREFIX_2.fq.gz.
  std::optional<InsertSize> insert_size{};

  // These two are called on any thread, but one at a time. What they throw ends the run and reaches the
  // caller.

  /// `fraction` of the work of `stage` is done. It is negative if that is unknown.
  std::function<void(std::string_view stage, double fraction)> on_progress{};
  /// A note or warning that the program would print.
  std::function<void(std::string_view message)> on_message{};
};

/// Counts of reads, over the whole input.
struct MapSummary {
  std::uint64_t reads;
  std::uint64_t mapped;
  std::uint64_t properly_paired;
  std::uint64_t resumed;  ///< Those that earlier runs had dealt with.
};

/// Writes what `shrew map` would. The outputs get their names only once all are complete.
MapSummary map_files(const MapJob& job, const Budget& budget = {});

}  // namespace shrew

#pragma GCC visibility pop
