#include "index/pack.hpp"

#include <algorithm>
#include <bit>
#include <charconv>
#include <nlohmann/json.hpp>

#include "core/error.hpp"
#include "index/index_kind.hpp"
#include "os/memory_map.hpp"
#include "sweep/page_checksum.hpp"

namespace shrew {
namespace {

constexpr std::string_view kStampStart = "shrew-pack ";
constexpr std::string_view kPackAdvice = "keep the five files together, or run 'bwa index' again";

uint64_t checksum_of_text(std::string_view text) { return checksum(std::as_bytes(std::span(text))); }

std::string text_at(const File& file, uint64_t offset, uint64_t most_bytes) {
  std::string text(most_bytes, '\0');
  text.resize(file.read_up_to(offset, std::as_writable_bytes(std::span(text))));
  return text;
}

File open_of_set(const std::filesystem::path& path) {
  std::error_code error;
  if (!std::filesystem::exists(path, error) && !error)
    throw Error("the index lacks {}; {}", path.string(), kPackAdvice);
  return File::open(path);
}

std::string description_of(const Pack& pack) {
  nlohmann::ordered_json json = {{"bytes", pack.bytes},
                                 {"ann_checksum", pack.ann_checksum},
                                 {"offsets", pack.offsets},
                                 {"manifest", pack.manifest}};
  if (!pack.former_stamp.empty()) json["former_stamp"] = pack.former_stamp;
  return json.dump() + '\n';
}

std::optional<Pack> pack_described_by(std::string_view line) {
  try {
    const nlohmann::json json = nlohmann::json::parse(line);
    Pack pack;
    json.at("bytes").get_to(pack.bytes);
    json.at("ann_checksum").get_to(pack.ann_checksum);
    json.at("offsets").get_to(pack.offsets);
    json.at("manifest").get_to(pack.manifest);
    pack.former_stamp = json.value("former_stamp", "");
    return pack;
  } catch (const nlohmann::json::exception&) {
    return std::nullopt;
  }
}

}  // namespace

uint64_t Pack::add(const std::string& name, uint64_t file_bytes) {
  // Any file can then be mapped on a machine with pages of 64 KiB, and a large one in huge pages.
  const uint64_t offset = round_up(bytes, file_bytes < 16 * kMiB ? 64 * kKiB : 2 * kMiB);
  bytes = offset + round_up(file_bytes, kPageBytes);
  return offsets[name] = offset;
}

uint64_t Pack::offset_of(std::string_view name, const std::filesystem::path& pac) const {
  const auto found = offsets.find(name);
  if (found == offsets.end()) throw Error("{} lacks its {}; run 'bwa index' again", pac.string(), name);
  return found->second;
}

std::string Pack::stamp() const {
  return fmt::format("{}{} {:016x}\n", kStampStart, former_stamp.empty() ? 1 : 2,
                     checksum_of_text(description_of(*this)));
}

std::string Pack::head() const { return stamp() + description_of(*this); }

void Pack::finish(File& pac) const {
  const MemoryMap pages(kHeadBytes);
  head().copy(pages.as<char>().data(), kHeadBytes);
  pac.write(0, pages.bytes());
  pac.resize(bytes);
  pac.sync();
  pac.close();
}

Pack Pack::read(const std::filesystem::path& pac) {
  const File file = open_of_set(pac);
  const std::string head = text_at(file, 0, kHeadBytes);
  if (!head.starts_with(kStampStart))
    throw Error("{} is damaged, or was not written by shrew; {}", file.name(), kPackAdvice);
  uint64_t version = 0;
  std::from_chars(head.data() + kStampStart.size(), head.data() + head.size(), version);
  if (version > kPackVersion)
    throw Error("{} has packing {}, but this shrew reads packings up to {}; use a newer shrew", file.name(),
                version, kPackVersion);

  const size_t begin = head.find('\n') + 1;
  const std::optional<Pack> pack =
      pack_described_by(std::string_view(head).substr(begin, head.find('\n', begin) - begin));
  if (!pack || !head.starts_with(pack->head()))
    throw Error("{} is damaged; run 'bwa index' again", file.name());
  if (const uint64_t size = file.size(); size != pack->bytes)
    throw Error("{} is {}: it has {} bytes and should have {}; run 'bwa index' again", file.name(),
                size < pack->bytes ? "truncated" : "damaged", size, pack->bytes);
  return *pack;
}

void Pack::require_other_files(const std::filesystem::path& pac) const {
  const std::string own_stamp = former_stamp.empty() ? stamp() : former_stamp;
  for (const std::string_view suffix : std::span(kPackSuffixes).subspan(1)) {
    const std::filesystem::path path = std::filesystem::path(pac).replace_extension(suffix);
    const File file = open_of_set(path);
    if (suffix == ".ann" ? checksum_of_ann(path) != ann_checksum
                         : text_at(file, 0, own_stamp.size() + 1) != own_stamp)
      throw Error("{} is damaged, or is from another build than {}; {}", file.name(), pac.string(),
                  kPackAdvice);
  }
}

uint64_t Pack::checksum_of_ann(const std::filesystem::path& ann) {
  constexpr uint64_t kStretchBytes = 64 * kKiB;
  const File file = File::open(ann);
  uint64_t total = 0;
  for (uint64_t offset = 0, size = file.size(); offset < size; offset += kStretchBytes)
    total = std::rotl(total, 1) ^ checksum_of_text(text_at(file, offset, kStretchBytes));
  return total;
}

void copy_into_pac(const File& file, const File& pac, uint64_t offset) {
  const MemoryMap buffer(2 * kMiB);
  for (uint64_t done = 0, size = file.size(); done < size; done += buffer.size()) {
    const uint64_t bytes = std::min(buffer.size(), size - done);
    const std::span<std::byte> pages = buffer.bytes().first(round_up(bytes, kPageBytes));
    if (file.read_up_to(done, pages) != bytes) throw Error("{} is truncated", file.name());
    std::ranges::fill(pages.subspan(bytes), std::byte{0});
    pac.write(offset + done, pages);
  }
}

bool is_stamped(const std::filesystem::path& path) { return file_starts_with(path, kStampStart); }

bool is_pack(const std::filesystem::path& index) {
  std::error_code ignored;
  return index.extension() == ".pac" && !std::filesystem::is_directory(index, ignored);
}

std::optional<std::filesystem::path> find_pack(const std::filesystem::path& prefix) {
  for (const std::string& stem : {prefix.string() + ".64", prefix.string()})
    for (const std::string_view suffix : kPackSuffixes)
      if (is_stamped(stem + std::string(suffix))) return stem + ".pac";
  return std::nullopt;
}

}  // namespace shrew
