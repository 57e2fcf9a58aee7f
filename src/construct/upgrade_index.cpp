// Invariant: an upgrade changes no byte that a reader of the old manifest can ask for, and takes effect by
// one rename.

#include "construct/upgrade_index.hpp"

#include "construct/build_plan.hpp"
#include "construct/seed_sort.hpp"
#include "construct/workspace.hpp"
#include "core/error.hpp"
#include "index/index.hpp"
#include "index/pack.hpp"
#include "os/pending_file.hpp"

namespace shrew {
namespace {

/// What Reference::for_each_piece gives, but without holding every contig in memory.
PieceTable list_pieces(const PagedFile& contigs, const PagedFile& ambiguous, const IndexShape& shape,
                       const ScratchSpace& scratch) {
  FileView lines(contigs);
  FileView runs(ambiguous);
  PagedWriter out(scratch.create());
  Offset offset = 0;
  const auto add = [&](Position begin, Position end) {
    if (end <= begin) return;
    out.put(Piece{offset, begin, end - begin});
    offset += end - begin + 1;
  };
  uint64_t at = 0;
  uint64_t next_run = 0;
  Position begin = 0;
  while (at < contigs.data_bytes()) {
    Position end = 0;
    while (lines.element<char>(at++) != '\t') continue;
    for (char digit = 0; (digit = lines.element<char>(at++)) != '\t';) end = 10 * end + (digit - '0');
    while (lines.element<char>(at++) != '\n') continue;
    for (end += begin; next_run < ambiguous.data_bytes() / sizeof(AmbiguousRun); ++next_run) {
      const auto run = runs.element<AmbiguousRun>(next_run);
      if (run.begin >= end) break;
      add(begin, run.begin);
      begin = run.end();
    }
    add(begin, end);
    begin = end + 1;
  }
  if (begin != shape.positions || offset != shape.rows() || out.size() != shape.pieces * sizeof(Piece))
    throw Error("{} is damaged; build the index again", contigs.name());
  return {out.release(), shape.pieces};
}

/// Whoever could read `model` can read `path`. And the time stays, since it tells whether the FASTA has
/// changed since the build, and pipelines would map everything again.
void copy_time_and_permissions(const std::filesystem::path& model, const std::filesystem::path& path) {
  std::error_code error;  // Some file systems have neither.
  if (const auto time = std::filesystem::last_write_time(model, error); !error)
    std::filesystem::last_write_time(path, time, error);
  if (const auto status = std::filesystem::status(model, error); !error)
    std::filesystem::permissions(path, status.permissions(), error);
}

/// That of the command that builds such an index, so that the two wait for each other.
std::filesystem::path name_of_build(const std::filesystem::path& index) {
  return is_pack(index) ? follow_links(index).replace_extension(".shrew-pack") : index;
}

class Upgrade : public Workspace {
 public:
  Upgrade(const std::filesystem::path& index, const Resources& resources, Observer& observer)
      : Workspace(name_of_build(index), resources.drop_cache ? Caching::kBypass : Caching::kCached, observer),
        path_(index),
        resources_(resources),
        scratch_{resources.scratch_dir.empty() ? directory() : resources.scratch_dir, files().caching},
        progress_(observer) {}

  BuildReport run() {
    const uint64_t written_before = File::bytes_written_by_process();
    BuildReport report;
    const Manifest old = report.manifest = Manifest::read_in_any_space(path_);
    report.kept_existing = !old.shape.lacks_seeds();
    if (report.kept_existing) return report;
    // Otherwise a folder that may not be written to would show only once all the work is done.
    if (!is_pack(path_)) (void)File::scratch(index(), Caching::kCached);

    report.manifest.shape.seeds = SeedShape::choose(old.shape.positions, old.shape.bases());
    write_table(old, report);
    is_pack(path_) ? replace_pac(report.manifest) : add_to_directory(report.manifest);
    set_published();
    report.bytes_written = File::bytes_written_by_process() - written_before;
    report.stages = progress_.finish();
    return report;
  }

 private:
  void write_table(const Manifest& old, BuildReport& report) {
    Manifest& manifest = report.manifest;
    const IndexShape& shape = manifest.shape;
    const BuildPlan plan = plan_upgrade(shape, resources_);
    const std::deque<PagedFile> old_files = open_index_files(path_, old, {.caching = files().caching});
    const auto file = [&](IndexFile which) -> const PagedFile& {
      return old_files[static_cast<size_t>(which)];
    };
    progress_.begin("sorting seeds");
    const PieceTable pieces =
        list_pieces(file(IndexFile::kContigs), file(IndexFile::kAmbiguousRuns), shape, scratch_);

    adopt(fmt::format("shrew {}\nupgrade\n{}", SHREW_VERSION, manifest.to_text()));
    const uint64_t table_bytes = shape.seeds.expected_bytes(shape.bases());
    require_space(
        directory(),
        seed_checkpoint_bytes(shape) + table_bytes + (is_pack(path_) ? old.file_bytes() + table_bytes : 0),
        disk_bytes());
    make_directory(files().directory);
    progress_.expect(kSeedCost * shape.positions);
    const SeedSort sort(shape, directory(), files().caching, plan.memory);
    report.resumed = sort.sort_parts(file(IndexFile::kText), pieces, Workers(plan.threads), progress_) > 0;
    report.peak_scratch_bytes = sort.disk_bytes();
    progress_.begin("merging seeds");
    sort.merge(files().create(IndexFile::kSeeds), scratch_, manifest, progress_);
  }

  /// Until the manifest names the table, nothing reads it.
  void add_to_directory(const Manifest& manifest) {
    const std::filesystem::path& built = files().directory;
    write_checkpoint(built / kManifestName, manifest.to_text());
    for (const std::string_view name : {name_of(IndexFile::kSeeds), kManifestName}) {
      copy_time_and_permissions(index() / kManifestName, built / name);
      rename_durably(built / name, index() / name);
    }
  }

  /// The old files keep their offsets, and the other four of the five keep their stamp.
  void replace_pac(const Manifest& manifest) {
    progress_.begin("packing");
    const std::filesystem::path destination = follow_links(path_);
    const std::filesystem::path unnamed = files().directory / "pack.pac";
    Pack pack = Pack::read(path_);
    pack.former_stamp = pack.stamp();
    pack.manifest = manifest.to_text();
    File pac = File::create(unnamed, files().caching);
    copy_into_pac(File::open(path_, files().caching), pac, 0);
    const File table = files().open(IndexFile::kSeeds);
    copy_into_pac(table, pac, pack.add(std::string(name_of(IndexFile::kSeeds)), table.size()));
    pack.finish(pac);
    copy_time_and_permissions(destination, unnamed);
    rename_durably(unnamed, destination);
  }

  std::filesystem::path path_;
  const Resources& resources_;
  ScratchSpace scratch_;
  Progress progress_;
};

}  // namespace

BuildReport upgrade_index(const std::filesystem::path& index, const Resources& resources,
                          Observer& observer) {
  // What needs no work needs no lock, and so no right to write.
  BuildReport report;
  report.manifest = Manifest::read_in_any_space(index);
  report.kept_existing = !report.manifest.shape.lacks_seeds();
  return report.kept_existing ? report : Upgrade(index, resources, observer).run();
}

}  // namespace shrew
