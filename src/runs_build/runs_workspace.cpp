#include "runs_build/runs_workspace.hpp"

#include <cinttypes>

#include "core/error.hpp"
#include "index/index_kind.hpp"

namespace shrew {
namespace {

std::optional<BuildMark> mark_in(const std::string& name) {
  BuildMark mark;
  int length = 0;
  // NOLINTNEXTLINE(cert-err34-c): the name is compared as a whole.
  if (std::sscanf(name.c_str(), "bwt.%" SCNu64 ".%" SCNu64 "%n", &mark.symbols, &mark.pivot_row, &length) !=
          2 ||
      static_cast<size_t>(length) != name.size())
    return std::nullopt;
  return mark;
}

}  // namespace

RunsWorkspace::RunsWorkspace(const std::filesystem::path& fmd, Observer& observer)
    : BuildFolder(fmd, observer) {
  const std::filesystem::path marker = directory() / kPublishingName;
  if (!is_present(marker)) return;
  const File file = File::open(marker);
  published_digest_.resize(file.size());
  file.read(0, std::as_writable_bytes(std::span(published_digest_)));
  move_files();
  give_up_checkpoints();
  remove_file(marker);
}

void RunsWorkspace::refuse_to_replace_other_files() const {
  if (is_present(index()) && !starts_as_fmd(index()))
    throw Error("{} exists and is not a run-length index; remove it or choose another name",
                index().string());
}

std::filesystem::path RunsWorkspace::bwt_at(BuildMark mark) const {
  return directory() / fmt::format("bwt.{}.{}", mark.symbols, mark.pivot_row);
}

std::filesystem::path RunsWorkspace::unfinished_bwt() const {
  return directory() / fmt::format("bwt{}", kUnfinished);
}

BuildMark RunsWorkspace::last_mark() const {
  BuildMark last;
  for (const std::string& name : list_directory(directory()))
    if (const std::optional<BuildMark> mark = mark_in(name); mark && mark->symbols > last.symbols)
      last = *mark;
  return last;
}

void RunsWorkspace::keep(BuildMark mark) const {
  rename_durably(unfinished_bwt(), bwt_at(mark));
  drop_checkpoints_but(mark);
}

void RunsWorkspace::drop_checkpoints_but(BuildMark mark) const {
  for (const std::string& name : list_directory(directory()))
    if (mark_in(name) && directory() / name != bwt_at(mark)) remove_file(directory() / name);
}

void RunsWorkspace::publish(BuildMark mark, uint64_t digest) {
  refuse_to_replace_other_files();
  drop_checkpoints_but(mark);
  write_checkpoint(directory() / kPublishingName, std::to_string(digest));
  move_files();
  set_published();
}

void RunsWorkspace::move_files() const {
  const BuildMark mark = last_mark();
  if (mark.symbols == 0) return;
  remove_file(index());
  if (is_present(new_samples())) rename_durably(new_samples(), samples_path(index()));
  if (is_present(new_names())) rename_durably(new_names(), names_path(index()));
  rename_durably(bwt_at(mark), index());
}

}  // namespace shrew
