#include "index/manifest.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>
#include <numeric>

#include "core/error.hpp"
#include "index/pack.hpp"
#include "os/file.hpp"

namespace shrew {
namespace {

using Json = nlohmann::ordered_json;

constexpr std::string_view kFormatName = "shrew index";
constexpr std::array<std::string_view, 3> kLayoutNames = {"plain", "color", "meth"};  // By Space.
constexpr uint32_t kMaxKmerLength = 15;
constexpr uint32_t kMaxStartKmerLength = 8;
constexpr uint64_t kMaxManifestBytes = 64 * kKiB;

unsigned width_of(uint64_t largest) { return std::max<unsigned>(1, std::bit_width(largest)); }

std::string hex(uint64_t value) { return fmt::format("{:016x}", value); }

/// Everything but the closing checksum.
Json body_of(const Manifest& manifest) {
  const IndexShape& shape = manifest.shape;
  Json json = {{"format", kFormatName},
               {"version", shape.format_version()},
               {"layout", kLayoutNames[static_cast<size_t>(shape.space)]},
               {"contigs", shape.contigs},
               {"positions", shape.positions},
               {"pieces", shape.pieces},
               {"base_counts", shape.base_counts},
               {"sa_step", shape.sa_step},
               {"kmer_length", shape.kmer_length},
               {"start_kmer_length", shape.start_kmer_length},
               {"sampled_rows", shape.sampled_rows}};
  if (const SeedShape& seeds = shape.seeds; shape.has_seeds())
    json["seeds"] = {{"length", seeds.length},
                     {"most_places", seeds.most_places},
                     {"place_bits", seeds.place_bits},
                     {"buckets", seeds.buckets},
                     {"pages", seeds.pages},
                     {"listed_places", seeds.listed_places},
                     {"frequent_keys", seeds.frequent_keys}};
  for (size_t file = 0; file < shape.file_count(); ++file)
    json["parts"][std::string(kIndexFileNames[file])] = {
        {"bytes", manifest.files[file].data_bytes}, {"checksum", hex(manifest.files[file].table_checksum)}};
  return json;
}

SeedShape seed_shape_of(const Json& json) {
  SeedShape seeds;
  json.at("length").get_to(seeds.length);
  json.at("most_places").get_to(seeds.most_places);
  json.at("place_bits").get_to(seeds.place_bits);
  json.at("buckets").get_to(seeds.buckets);
  json.at("pages").get_to(seeds.pages);
  json.at("listed_places").get_to(seeds.listed_places);
  json.at("frequent_keys").get_to(seeds.frequent_keys);
  return seeds;
}

Manifest manifest_of(const Json& json) {
  Manifest manifest;
  IndexShape& shape = manifest.shape;
  for (const Space space : {Space::kColors, Space::kConverted})
    if (json.at("layout") == kLayoutNames[static_cast<size_t>(space)]) shape.space = space;
  json.at("contigs").get_to(shape.contigs);
  json.at("positions").get_to(shape.positions);
  json.at("pieces").get_to(shape.pieces);
  json.at("base_counts").get_to(shape.base_counts);
  json.at("sa_step").get_to(shape.sa_step);
  json.at("kmer_length").get_to(shape.kmer_length);
  json.at("start_kmer_length").get_to(shape.start_kmer_length);
  json.at("sampled_rows").get_to(shape.sampled_rows);
  if (json.contains("seeds")) shape.seeds = seed_shape_of(json.at("seeds"));
  for (size_t file = 0; file < shape.file_count(); ++file) {
    const Json& entry = json.at("parts").at(std::string(kIndexFileNames[file]));
    manifest.files[file] = {entry.at("bytes").get<uint64_t>(),
                            std::stoull(entry.at("checksum").get<std::string>(), nullptr, 16)};
  }
  return manifest;
}

bool is_consistent(const Manifest& manifest) {
  const IndexShape& shape = manifest.shape;
  const auto fits = [&](uint64_t count) { return count <= shape.positions; };
  if (shape.positions >> kCoordinateBits != 0 || !fits(shape.contigs) || !fits(shape.pieces) ||
      !std::ranges::all_of(shape.base_counts, fits) || !std::ranges::all_of(shape.sampled_rows, fits) ||
      !fits(shape.rows()) || !std::has_single_bit(shape.sa_step) || shape.sa_step > kMaxSaStep ||
      shape.kmer_length < 1 || shape.kmer_length > kMaxKmerLength || shape.start_kmer_length < 1 ||
      shape.start_kmer_length > kMaxStartKmerLength)
    return false;
  if (shape.has_seeds() && (shape.space == Space::kColors || !shape.seeds.suits(shape.positions)))
    return false;
  if (shape.contigs % shape.copies() != 0 || (shape.space == Space::kConverted && !shape.has_seeds()))
    return false;
  for (size_t file = 0; file < kIndexFileCount; ++file) {
    const uint64_t bytes = manifest.files[file].data_bytes;
    if (bytes >> (kCoordinateBits + 8) != 0) return false;
    if (shape.data_bytes(static_cast<IndexFile>(file)).value_or(bytes) != bytes) return false;
  }
  return manifest[IndexFile::kAmbiguousRuns].data_bytes % sizeof(AmbiguousRun) == 0;
}

}  // namespace

uint64_t IndexShape::bases() const {
  return std::accumulate(base_counts.begin(), base_counts.end(), uint64_t{0});
}

double IndexShape::chance_of_match() const {
  const double a_or_t = static_cast<double>(base_counts[0] + base_counts[3]) / static_cast<double>(bases());
  if (space != Space::kConverted) return (a_or_t * a_or_t + (1 - a_or_t) * (1 - a_or_t)) / 2;
  // In a copy with C as T, half of all letters are T, and the rest are G or A.
  const double g = 1 - a_or_t;
  return 0.25 + g * g + (0.5 - g) * (0.5 - g);
}

unsigned IndexShape::sa_width(Direction direction) const {
  return width_of(positions / sampling_step(direction));
}

unsigned IndexShape::isa_width() const { return width_of(rows()); }

std::optional<uint64_t> IndexShape::data_bytes(IndexFile file) const {
  switch (file) {
    case IndexFile::kContigs:
    case IndexFile::kAmbiguousRuns:
      return std::nullopt;
    case IndexFile::kText:
      return bases_offset() + divide_up(positions, 4);
    case IndexFile::kKmers:
      return sizeof(KmerEntry) << 2 * kmer_length;
    case IndexFile::kStartKmers:
      return sizeof(StartKmerEntry) << 2 * start_kmer_length;
    case IndexFile::kForwardBwt:
    case IndexFile::kReverseBwt:
      return (rows() / kLineRows + 1) * sizeof(RankLine);
    case IndexFile::kForwardSuperblocks:
    case IndexFile::kReverseSuperblocks:
      return (rows() / kSuperblockRows + 1) * sizeof(Superblock);
    case IndexFile::kForwardSeparators:
    case IndexFile::kReverseSeparators:
      return pieces * sizeof(SeparatorRow);
    case IndexFile::kForwardSa:
      return packed_bytes(sampled_rows[0], sa_width(Direction::kForward));
    case IndexFile::kReverseSa:
      return packed_bytes(sampled_rows[1], sa_width(Direction::kReverse));
    case IndexFile::kForwardIsa:
    case IndexFile::kReverseIsa:
      return packed_bytes(isa_samples(), isa_width());
    case IndexFile::kSeeds:
      return has_seeds() ? seeds.data_bytes() : 0;
  }
  return std::nullopt;
}

void IndexShape::choose_kmer_lengths() {
  // An idealised index, so that neither small contigs nor --sa-sample change the depth.
  IndexShape plain;
  plain.positions = plain.base_counts[0] = bases();
  plain.sampled_rows = {bases() / kDefaultSaStep, bases() / kReverseSaStep};
  const uint64_t seed_bytes = has_seeds() ? seeds.expected_bytes(bases()) : 0;
  const auto fits = [&](uint32_t length) {
    plain.kmer_length = length;
    plain.start_kmer_length = std::clamp(length, 4U, kMaxStartKmerLength + 3) - 3;
    uint64_t total = 0;
    for (size_t file = 0; file < kIndexFileCount; ++file)
      total += plain.data_bytes(static_cast<IndexFile>(file)).value_or(0);
    total += total / 512;
    return total <= 2 * bases() && 10 * (total + seed_bytes) <= 27 * positions;
  };
  uint32_t length = kMaxKmerLength;
  while (!fits(length) && length > 1) --length;
  kmer_length = plain.kmer_length;
  start_kmer_length = plain.start_kmer_length;
}

uint64_t Manifest::file_bytes() const {
  uint64_t total = 0;
  for (const PagedFileInfo& file : files) total += file.file_bytes();
  return total;
}

std::string Manifest::to_text() const {
  Json json = body_of(*this);
  const std::string compact = json.dump();
  json["checksum"] = hex(checksum(std::as_bytes(std::span(compact))));
  return json.dump(2) + '\n';
}

Manifest Manifest::parse(std::string_view text, const std::string& source) {
  Manifest manifest;
  bool whole = false;
  try {
    const Json json = Json::parse(text);
    if (json.at("format") != kFormatName) throw Error("{} is damaged, or was not written by shrew", source);
    if (const auto version = json.at("version").get<uint64_t>(); version > kFormatVersion)
      throw Error("{} has index format {}, but this shrew reads formats up to {}; use a newer shrew", source,
                  version, kFormatVersion);
    manifest = manifest_of(json);
    whole = Json::parse(manifest.to_text()) == json && is_consistent(manifest);
  } catch (const Json::exception&) {
    whole = false;
  } catch (const std::logic_error&) {  // A checksum that is not hexadecimal.
    whole = false;
  }
  if (!whole) throw Error("{} is damaged, or was not written by shrew; build the index again", source);
  return manifest;
}

Manifest Manifest::read(const std::filesystem::path& index, Space space) {
  const Manifest manifest = read_in_any_space(index);
  if (manifest.shape.space == space) return manifest;
  if (manifest.shape.space == Space::kColors)
    throw Error("{} is a colour space index (made with --color), which only 'shrew aln' can use",
                index.string());
  if (manifest.shape.space == Space::kConverted)
    throw Error("{} is a methylation index (made with --meth), which only 'shrew map --meth' can use",
                index.string());
  throw Error(
      "{} was not made with 'shrew index --meth'; give the FASTA, and shrew builds such an index beside it",
      index.string());
}

Manifest Manifest::read_in_any_space(const std::filesystem::path& index) {
  if (is_pack(index)) return parse(Pack::read(index).manifest, index.string());
  const std::filesystem::path path = index / kManifestName;
  std::error_code ignored;
  if (!std::filesystem::exists(index, ignored)) throw_system_error("open", index.string(), ENOENT);
  if (!std::filesystem::exists(path, ignored))
    throw Error("{} is not a shrew index: it has no {}. Make one from the FASTA with 'shrew index'",
                index.string(), kManifestName);
  const File file = File::open(path);
  std::string text(std::min(file.size(), kMaxManifestBytes), '\0');
  file.read(0, std::as_writable_bytes(std::span(text)));
  return parse(text, path.string());
}

}  // namespace shrew
