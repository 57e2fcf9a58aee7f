// Measures shrew's own code for sequence files beside htslib's, for docs/architecture.md.
//
//   htslib_choices MAPPED.bam READS.fq.gz SCRATCH_DIR [benchmark options]
//
// MAPPED.bam is shrew's unsorted output. Times are for each record. Memory is the growth of a child process.

#include <benchmark/benchmark.h>
#include <htslib/bgzf.h>
#include <sys/wait.h>
#include <unistd.h>

#include <iostream>
#include <random>

#include "core/error.hpp"
#include "input/read_source.hpp"
#include "os/system.hpp"
#include "output/alignment_writer.hpp"
#include "output/bam_indexer.hpp"
#include "sam/sam_line.hpp"
#include "stream/byte_reader.hpp"

namespace shrew {
namespace {

namespace fs = std::filesystem;
using State = benchmark::State;

constexpr size_t kSampleRecords = 20'000;
constexpr size_t kManyContigs = 1'000'000;

void require(bool succeeded) {
  if (!succeeded) throw Error("htslib has failed");
}

/// A file that htslib reads.
struct HtslibReader {
  explicit HtslibReader(const fs::path& path)
      : file(hts_open(path.c_str(), "r")), header(file ? sam_hdr_read(file.get()) : nullptr) {
    require(header != nullptr);
  }
  bool next() { return sam_read1(file.get(), header.get(), record.get()) >= 0; }

  HtslibHandle<htsFile> file;
  HtslibHandle<sam_hdr_t> header;
  HtslibHandle<bam1_t> record{bam_init1()};
};

/// The first records of a BAM file, in each form that a job starts from.
struct Sample {
  explicit Sample(const fs::path& bam) : reader(bam) {
    options.contig_count = sam_hdr_nref(reader.header.get());
    options.contig = [this](size_t contig) {
      return HeaderContig{sam_hdr_tid2name(reader.header.get(), static_cast<int>(contig)), 1, {}};
    };
    contigs = ContigNames(options, ContigNames::Lookup::kByNameToo);
    HtslibString line;
    for (SamLineParser parser; lines.size() < kSampleRecords && reader.next();) {
      require(sam_format1(reader.header.get(), reader.record.get(), &line) >= 0);
      append_bam_record(parser.parse(lines.emplace_back(line.s), contigs), encoded);
    }
  }

  HtslibReader reader;
  HeaderOptions options;
  ContigNames contigs;
  std::vector<std::string> lines;
  std::string encoded;
};

template <class Job>
void time_job(const char* name, size_t records, Job job) {
  benchmark::RegisterBenchmark(name, [=](State& state) {
    while (state.KeepRunningBatch(static_cast<int64_t>(records))) job();
  });
}

void time_text(const Sample& sample) {
  time_job("parse SAM/shrew", sample.lines.size(), [&] {
    SamLineParser parser;
    for (const std::string& line : sample.lines) benchmark::DoNotOptimize(parser.parse(line, sample.contigs));
  });
  time_job("parse SAM/htslib", sample.lines.size(), [&] {
    std::string copy;
    for (const std::string& line : sample.lines) {
      copy = line;
      kstring_t text = {copy.size(), copy.size() + 1, copy.data()};
      require(sam_parse1(&text, sample.reader.header.get(), sample.reader.record.get()) == 0);
    }
  });
}

/// As -C and a BAM input may give them.
void time_many_tags() {
  std::vector<std::string> keys;
  for (char first = 'a'; first <= 'z'; ++first)
    for (char second = 'a'; second <= 'z'; ++second) keys.push_back({first, second});
  for (const size_t count : {size_t{8}, keys.size()}) {
    time_job(fmt::format("add {} tags/shrew", count).c_str(), 1, [=] {
      thread_local TagBuffer tags;
      tags.clear();
      for (size_t number = 0; number < count; ++number) tags.add(keys[number], static_cast<int64_t>(number));
    });
    time_job(fmt::format("add {} tags/htslib", count).c_str(), 1, [=] {
      thread_local const HtslibHandle<bam1_t> record(bam_init1());
      require(bam_set1(record.get(), 1, "r", BAM_FUNMAP, -1, -1, 0, 0, nullptr, -1, -1, 0, 0, nullptr,
                       nullptr, 0) >= 0);
      for (size_t number = 0; number < count; ++number)
        require(bam_aux_update_int(record.get(), keys[number].c_str(), static_cast<int64_t>(number)) == 0);
    });
  }
}

size_t read_with_shrew(const fs::path& path) {
  Observer silent;
  ReadSourceOptions options;
  options.reads = path;
  ReadSource source(options, silent);
  size_t reads = 0;
  ReadRecord read;
  ReadRecord mate;
  while (const uint32_t count = source.next(read, mate)) reads += count;
  return reads;
}

void read_with_htslib(const fs::path& path) {
  for (HtslibReader reader(path); reader.next();) {
  }
}

void time_files(const Sample& sample, const fs::path& bam, const fs::path& fastq) {
  time_job("read BAM/shrew", read_with_shrew(bam), [=] { read_with_shrew(bam); });
  time_job("read BAM/htslib", read_with_shrew(bam), [=] { read_with_htslib(bam); });
  time_job("inflate FASTQ/shrew", read_with_shrew(fastq), [=] {
    std::vector<char> buffer(256 * kKiB);
    for (ByteReader bytes(fastq); bytes.read(buffer) > 0;) {
    }
  });
  time_job("inflate FASTQ/htslib", read_with_shrew(fastq), [=] {
    std::vector<char> buffer(256 * kKiB);
    BGZF* const file = bgzf_open(fastq.c_str(), "r");
    while (bgzf_read(file, buffer.data(), buffer.size()) > 0) {
    }
    require(bgzf_close(file) == 0);
  });
  time_job("write BGZF/shrew", sample.lines.size(), [&] {
    BgzfWriter writer([](std::string_view) {}, 1, BgzfWriter::Helpers::kCallers);
    writer.write(sample.encoded);
    writer.finish();
  });
  time_job("write BGZF/htslib", sample.lines.size(), [&] {
    BGZF* const file = bgzf_open("/dev/null", "w1");
    require(bgzf_write(file, sample.encoded.data(), sample.encoded.size()) >= 0 && bgzf_close(file) == 0);
  });
}

/// In a child process, so that this one stays small.
void weigh_job(std::string_view name, const std::function<void()>& job) {
  std::cout.flush();
  if (const pid_t child = fork(); child != 0) return static_cast<void>(waitpid(child, nullptr, 0));
  const uint64_t before = peak_resident_bytes();
  std::string refusal;
  try {
    job();
  } catch (const Error&) {
    refusal = " (refused)";
  }
  if (!name.empty())
    std::cout << fmt::format("{:<44}{:>6} MiB{}\n", name, (peak_resident_bytes() - before) / kMiB, refusal);
  std::cout.flush();
  std::_Exit(0);
}

void write_bam(const fs::path& path, const HeaderOptions& header, std::string_view tags) {
  AlignmentWriter writer(path, header, {});
  OutputRecord record;
  record.name = "r";
  record.flag = BAM_FUNMAP;
  record.tags = tags;
  std::string encoded;
  writer.encode(record, encoded);
  writer.write(encoded);
  writer.finish();
}

void weigh_headers_and_records(const fs::path& scratch) {
  const fs::path path = scratch / "htslib_choices.bam";
  std::string name;
  HeaderOptions many;
  many.contig_count = kManyContigs;
  many.contig = [&](size_t contig) {
    return HeaderContig{name = fmt::format("scaffold{:07}", contig), 1000, std::string(32, '0')};
  };
  weigh_job("write a million contigs/shrew", [&] { write_bam(path, many, {}); });
  weigh_job("write a million contigs/htslib", [&] {
    const HtslibHandle<sam_hdr_t> header(sam_hdr_init());
    for (size_t number = 0; number < kManyContigs; ++number) {
      const HeaderContig contig = many.contig(number);
      require(sam_hdr_add_line(header.get(), "SQ", "SN", name.c_str(), "LN", "1000", "M5", contig.md5.c_str(),
                               nullptr) == 0);
    }
    require(sam_hdr_str(header.get()) != nullptr);
  });
  weigh_job("look up among a million contigs/shrew", [&] {
    require(ContigNames(many, ContigNames::Lookup::kByNameToo).number("scaffold0000001") == 1);
  });
  weigh_job("look up among a million contigs/htslib",
            [&] { require(sam_hdr_name2tid(HtslibReader(path).header.get(), "scaffold0000001") == 1); });
  weigh_job("read BAM of a million contigs/shrew", [&] { read_with_shrew(path); });
  weigh_job("read BAM of a million contigs/htslib", [&] { read_with_htslib(path); });

  weigh_job("", [&] {
    TagBuffer huge;
    huge.add("CO", std::string(100 * kMiB, 'x'));
    write_bam(path, {}, huge.bytes());
  });
  weigh_job("read a record of 100 MiB/shrew", [&] { read_with_shrew(path); });
  weigh_job("read a record of 100 MiB/htslib", [&] { read_with_htslib(path); });
  fs::remove(path);
}

/// What htslib's threaded writer would hold for its index. It takes each record's own end, where BamIndexer
/// gives the furthest so far.
void weigh_index() {
  const auto index_reads = [](bool by_furthest_end) {
    constexpr int64_t kReads = 100'000'000;
    constexpr int64_t kReadsPerBase = 100;
    const HtslibHandle<hts_idx_t> index(hts_idx_init(1, HTS_FMT_BAI, 0, 14, 5));
    std::minstd_rand random(1);
    for (int64_t read = 0, end = 0; read < kReads; ++read) {
      const int64_t begin = read / kReadsPerBase;
      end = std::max<int64_t>(begin + 30 + random() % 220, by_furthest_end ? end : 0);
      require(hts_idx_push(index.get(), 0, begin, end, (read + 1) << 8, 1) == 0);
    }
  };
  weigh_job("index 100 million trimmed reads/shrew", [&] { index_reads(true); });
  weigh_job("index 100 million trimmed reads/htslib", [&] { index_reads(false); });
}

}  // namespace
}  // namespace shrew

int main(int argc, char** argv) try {
  benchmark::Initialize(&argc, argv);
  if (argc != 4) throw shrew::UsageError("usage: htslib_choices MAPPED.bam READS.fq.gz SCRATCH_DIR");
  shrew::weigh_headers_and_records(argv[3]);
  shrew::weigh_index();
  const shrew::Sample sample(argv[1]);
  shrew::time_text(sample);
  shrew::time_many_tags();
  shrew::time_files(sample, argv[1], argv[2]);
  benchmark::RunSpecifiedBenchmarks();
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
