#include "os/pending_file.hpp"

#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include <csignal>
#include <future>

#include "fixture/io.hpp"
#include "os/faults.hpp"

namespace shrew::test {
namespace {

using testing::ElementsAre, testing::HasSubstr, testing::IsEmpty;
using Hiding = PendingFile::Hiding;

class Pending : public IoTest, public testing::WithParamInterface<Hiding> {
 protected:
  void write_and_publish(const std::filesystem::path& path, std::string_view content) const {
    PendingFile file(path, GetParam());
    file.write(content);
    file.publish();
  }

  void die_while_writing(int signal_number) const {
    std::signal(signal_number, SIG_DFL);
    PendingFile file(dir_ / "out", GetParam());
    file.write("half");
    file.flush();
    std::raise(signal_number);
  }
};

INSTANTIATE_TEST_SUITE_P(Hidings, Pending, testing::Values(Hiding::kNameless, Hiding::kTemporaryName));

TEST_P(Pending, TheOldFileStaysUntilTheNewOneIsPublished) {
  write_and_publish(dir_ / "out", "old");
  {
    PendingFile abandoned(dir_ / "out", GetParam());
    abandoned.write("half");
    abandoned.flush();
  }
  EXPECT_EQ(read_file(dir_ / "out"), "old");
  write_and_publish(dir_ / "out", "new");
  EXPECT_EQ(read_file(dir_ / "out"), "new");
  EXPECT_THAT(files(), ElementsAre("out"));
}

TEST_P(Pending, ASignalLeavesNothing) {
  for (const int signal_number : {SIGINT, SIGTERM, SIGHUP, SIGPIPE})
    EXPECT_EXIT(die_while_writing(signal_number), testing::KilledBySignal(signal_number), "");
  EXPECT_THAT(files(), IsEmpty());
}

TEST_P(Pending, KillLeavesNothingUnderTheFinalName) {
  const bool is_nameless = [this] {
    const PendingFile probe(dir_ / "probe", GetParam());
    return files().empty();
  }();
  EXPECT_EXIT(die_while_writing(SIGKILL), testing::KilledBySignal(SIGKILL), "");
  EXPECT_FALSE(std::filesystem::exists(dir_ / "out"));
  EXPECT_EQ(files().empty(), is_nameless);
}

TEST_P(Pending, AFailedWriteLeavesNothing) {
  const auto exceed_limit = [this] {
    std::signal(SIGXFSZ, SIG_IGN);
    const rlimit limit = {1000, 1000};
    ::setrlimit(RLIMIT_FSIZE, &limit);
    std::fputs(refusal_of([&] { write_and_publish(dir_ / "out", std::string(2000, 'x')); }).c_str(), stderr);
    std::_Exit(0);
  };
  EXPECT_EXIT(exceed_limit(), testing::ExitedWithCode(0), "out: File too large");
  EXPECT_THAT(files(), IsEmpty());
}

TEST_P(Pending, AFailedCloseLeavesNothing) {
  const FaultInjection fault(
      [](DiskAction action, std::string_view) { return action == DiskAction::kClose ? EDQUOT : 0; });
  EXPECT_THAT(refusal_of([&] { write_and_publish(dir_ / "out", "all of it"); }),
              HasSubstr("out: Disk quota exceeded"));
  EXPECT_THAT(files(), IsEmpty());
}

TEST_P(Pending, WritesThroughLinksAndIntoPipes) {
  std::filesystem::create_symlink("target", dir_ / "link");
  write_and_publish(dir_ / "link", "linked");
  EXPECT_EQ(read_file(dir_ / "target"), "linked");

  ASSERT_EQ(::mkfifo((dir_ / "pipe").c_str(), 0600), 0);
  const auto writer = std::async(std::launch::async, [this] { write_and_publish(dir_ / "pipe", "piped"); });
  EXPECT_EQ(shell("cat pipe"), "piped");
  EXPECT_TRUE(std::filesystem::is_fifo(dir_ / "pipe"));
}

TEST_P(Pending, AClosedPipeIsAnErrorWhereItIsNoSignal) {
  const auto write_to_closed_pipe = [this] {
    std::signal(SIGPIPE, SIG_IGN);
    std::array<int, 2> ends{};
    if (::pipe(ends.data()) != 0 || ::dup2(ends[1], STDOUT_FILENO) < 0 || ::close(ends[0]) != 0) return;
    std::fputs(refusal_of([&] { write_and_publish("-", "lost"); }).c_str(), stderr);
    std::_Exit(0);
  };
  EXPECT_EXIT(write_to_closed_pipe(), testing::ExitedWithCode(0), "standard output: Broken pipe");
}

TEST_P(Pending, AnImpossibleNameIsRefusedAtOnce) {
  const auto refusal = [&](const std::string& name) {
    return refusal_of([&] { const PendingFile file(dir_ / name, GetParam()); });
  };
  EXPECT_THAT(refusal("absent/out"), HasSubstr("absent/out: No such file"));
  EXPECT_THAT(refusal(std::string(300, 'x')), HasSubstr("too long"));
  EXPECT_THAT(refusal("."), HasSubstr("Is a directory"));
}

using Overwriting = IoTest;

TEST_F(Overwriting, AnOutputMayNotBeAnInputUnderAnyName) {
  const std::array inputs = {dir_.write("in", "reads")};
  std::filesystem::create_hard_link(inputs[0], dir_ / "alias");
  EXPECT_THAT(refusal_of([&] { refuse_to_overwrite(std::array{dir_ / "alias"}, inputs); }),
              HasSubstr("is also an input"));
  EXPECT_NO_THROW(refuse_to_overwrite(std::array{dir_ / "new", dir_.write("old", "")}, inputs));
}

}  // namespace
}  // namespace shrew::test
