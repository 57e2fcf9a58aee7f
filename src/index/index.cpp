#include "index/index.hpp"

#include "core/error.hpp"
#include "index/index_kind.hpp"
#include "index/pack.hpp"
#include "os/symbolic_links.hpp"
#include "os/system.hpp"

namespace shrew {
namespace {

/// Of a directory and a pack with one prefix, the later build counts.
std::filesystem::path newer_of(const std::filesystem::path& directory, const std::filesystem::path& pac) {
  std::error_code ignored;
  const std::filesystem::path manifest = directory / kManifestName;
  if (!std::filesystem::exists(manifest, ignored)) return pac;
  return is_stamped(pac) && modification_time(pac) >= modification_time(manifest) ? pac : directory;
}

/// The index that is named after `path`, or if that is a symbolic link without one, after its target.
std::optional<std::filesystem::path> index_beside(const std::filesystem::path& path) {
  std::error_code ignored;
  for (const std::filesystem::path& name : names_along_links(path)) {
    const std::filesystem::path directory = name.string() + ".shrew";
    if (const std::optional<std::filesystem::path> pac = find_pack(name)) return newer_of(directory, *pac);
    if (std::filesystem::exists(directory, ignored)) return directory;
  }
  return std::nullopt;
}

}  // namespace

std::deque<PagedFile> open_index_files(const std::filesystem::path& index, const Manifest& manifest,
                                       FetchMode mode) {
  const std::optional<Pack> pack = is_pack(index) ? std::optional(Pack::read(index)) : std::nullopt;
  if (pack) pack->require_other_files(index);
  std::deque<PagedFile> files;
  for (size_t which = 0; which < manifest.shape.file_count(); ++which) {
    const std::string_view name = kIndexFileNames[which];
    files.emplace_back(holder_of(index, name), manifest.files[which], mode,
                       pack ? std::optional(pack->offset_of(name, index)) : std::nullopt);
  }
  return files;
}

Index::Index(const std::filesystem::path& index, const Manifest& manifest, FetchMode mode)
    : manifest_(manifest),
      files_(open_index_files(index, manifest, mode)),
      reference_(manifest.shape, file(IndexFile::kContigs), file(IndexFile::kAmbiguousRuns)),
      forward_(manifest.shape, Direction::kForward, files_of(Direction::kForward)),
      reverse_(manifest.shape, Direction::kReverse, files_of(Direction::kReverse)),
      start_kmers_(file(IndexFile::kStartKmers).read_all()) {
  if (shape().has_seeds()) seeds_ = std::make_unique<SeedTable>(shape().seeds, file(IndexFile::kSeeds));
  for (const Direction direction : {Direction::kForward, Direction::kReverse})
    files_[static_cast<size_t>(file_of(direction, IndexFile::kForwardBwt))].set_traffic(
        [this, direction](const MoveSink& sink) { list_moves(direction, sink); });
}

/// A step leads from the rows of one start k-mer to those of one that overlaps it in all but a base.
void Index::list_moves(Direction direction, const MoveSink& sink) const {
  const uint64_t overlaps = uint64_t{1} << 2 * (shape().start_kmer_length - 1);
  const auto offset_of = [&](const BiInterval& kmer) {
    return FmIndex::offset_of(kmer.rows(direction).first + kmer.count / 2);
  };
  for (uint64_t overlap = 0; overlap < overlaps; ++overlap) {
    double total = 0;
    for (Base last = 0; last < kBaseCount; ++last)
      total += static_cast<double>(start_kmer(overlap << 2 | last).count);
    for (Base first = 0; first < kBaseCount; ++first) {
      for (Base last = 0; last < kBaseCount; ++last) {
        BiInterval from = start_kmer(overlap << 2 | last);
        BiInterval to = start_kmer(first * overlaps | overlap);
        if (direction == Direction::kReverse) std::swap(from, to);
        if (from.count > 0 && to.count > 0)
          sink(offset_of(from), offset_of(to),
               static_cast<double>(from.count) * static_cast<double>(to.count) / total);
      }
    }
  }
}

FmIndex::Files Index::files_of(Direction direction) const {
  const auto own = [&](IndexFile which) -> const PagedFile& { return file(file_of(direction, which)); };
  return {own(IndexFile::kForwardBwt), own(IndexFile::kForwardSuperblocks),
          own(IndexFile::kForwardSeparators), own(IndexFile::kForwardSa), own(IndexFile::kForwardIsa)};
}

uint64_t Index::memory_bytes(const Manifest& manifest) {
  uint64_t bytes = Reference::memory_bytes(manifest);
  for (const IndexFile which :
       {IndexFile::kStartKmers, IndexFile::kForwardSuperblocks, IndexFile::kForwardSeparators,
        IndexFile::kReverseSuperblocks, IndexFile::kReverseSeparators})
    bytes += manifest[which].file_bytes();
  for (const PagedFileInfo& info : manifest.files) bytes += PagedFile::overhead_bytes(info);
  if (manifest.shape.has_seeds()) bytes += SeedTable::memory_bytes(manifest.shape.seeds);
  return bytes;
}

IndexFootprint Index::footprint(const std::filesystem::path& index, const Manifest& manifest) {
  IndexFootprint footprint{holder_of(index, name_of(IndexFile::kForwardBwt)), memory_bytes(manifest)};
  for (size_t which = 0; which < kIndexFileCount; ++which)
    footprint.bytes_by_file[which] = manifest.files[which].pages() * kPageBytes;
  return footprint;
}

uint64_t Index::bytes_fetched() const {
  uint64_t bytes = 0;
  for (const PagedFile& paged : files_) bytes += paged.bytes_fetched();
  return bytes;
}

std::filesystem::path index_path_for(const std::filesystem::path& path) {
  if (is_run_index(path))
    throw Error(
        "{} is a run-length index, which serves count, smem, sw, hapdiv, info and extract. This needs a "
        "plain index: make one with 'shrew index REF'",
        path.string());
  std::error_code ignored;
  if (std::filesystem::exists(path / kManifestName, ignored) || (is_pack(path) && is_stamped(path)))
    return path;
  // `bwa index` used to make PREFIX.shrew, and scripts may still name that.
  if (path.extension() == ".shrew")
    return std::filesystem::exists(path, ignored) ? path : find_pack(prefix_of(path)).value_or(path);
  // A prefix may happen to be the name of a directory too.
  return index_beside(path).value_or(std::filesystem::is_directory(path, ignored) ? path.string()
                                                                                  : path.string() + ".shrew");
}

std::filesystem::path meth_index_path_for(const std::filesystem::path& path) {
  if (index_path_for(path) == path) return path;
  std::error_code ignored;
  for (const std::filesystem::path& name : names_along_links(path))
    if (std::filesystem::exists(name.string() + ".meth.shrew", ignored)) return name.string() + ".meth.shrew";
  return path.string() + ".meth.shrew";
}

std::filesystem::path prefix_of(const std::filesystem::path& index) {
  std::filesystem::path prefix = index.has_filename() ? index : index.parent_path();
  if (is_pack(prefix))
    return prefix.replace_extension().extension() == ".64" ? prefix.replace_extension() : prefix;
  if (prefix.extension() != ".shrew") return prefix;
  // A FASTA's own name could end in .meth.
  std::error_code ignored;
  const bool is_meth =
      prefix.replace_extension().extension() == ".meth" && !std::filesystem::exists(prefix, ignored);
  return is_meth ? prefix.replace_extension() : prefix;
}

std::filesystem::path holder_of(const std::filesystem::path& index, std::string_view name) {
  return is_pack(index) ? index : index / name;
}

}  // namespace shrew
