// tests/system/rival_runs_test.sh has whole runs that contend under mocks of clusters.

#include "os/lease.hpp"

#include <sys/wait.h>
#include <unistd.h>

#include <thread>

#include "fixture/io.hpp"
#include "os/directory.hpp"
#include "os/file.hpp"
#include "os/pending_file.hpp"

namespace shrew::test {
namespace {

using namespace std::chrono_literals;
using Fate = ProcessMark::Fate;

class Leases : public IoTest {
 protected:
  [[nodiscard]] ProcessMark on_machine(uint64_t number) const {
    ProcessMark mark = own_;
    mark.machine += number;
    return mark;
  }

  /// As a holder that has been killed leaves it.
  void leave_lease_of(const ProcessMark& mark) const {
    make_directory(path_);
    dir_.write("lease/" + mark.text() + "token.7", "");
  }

  static void must_not_wait() { throw Error("it waits"); }

  const ProcessMark own_ = ProcessMark::own(0);
  const std::filesystem::path path_ = dir_ / "lease";
};

TEST_F(Leases, OneThatIsHeldOutlastsThePatienceOfOtherMachines) {
  constexpr auto kPatience = 900ms;
  std::optional<Lease> first(std::in_place, path_, own_, must_not_wait, kPatience);
  std::future<bool> second = std::async(std::launch::async, [&] {
    return Lease(
               path_, on_machine(1), [] {}, kPatience)
        .is_held();
  });
  EXPECT_EQ(second.wait_for(2 * kPatience), std::future_status::timeout);
  first.reset();
  EXPECT_TRUE(second.get());
  EXPECT_THAT(files(), testing::IsEmpty());
}

TEST_F(Leases, OfManyThatFindAnAbandonedOneEachHasItAlone) {
  leave_lease_of(on_machine(100));
  std::atomic<int> holders = 0;
  std::atomic<int> waits = 0;
  std::vector<std::future<void>> rivals(6);
  uint64_t machine = 0;
  for (std::future<void>& rival : rivals)
    rival = std::async(std::launch::async, [&, mark = on_machine(++machine)] {
      for (int turn = 0; turn < 10; ++turn) {
        const Lease lease(
            path_, mark, [&] { ++waits; }, 1s);
        EXPECT_EQ(++holders, 1);
        std::this_thread::sleep_for(1ms);
        --holders;
      }
    });
  rivals.clear();
  EXPECT_GT(waits, 0);
  EXPECT_THAT(files(), testing::IsEmpty());
}

TEST_F(Leases, OneWhoseHolderHasEndedOnThisMachineIsTakenAtOnce) {
  ProcessMark ended = own_;
  const pid_t child = ::fork();
  if (child == 0) ::_exit(0);
  ended.id = child;
  ASSERT_EQ(::waitpid(child, nullptr, 0), child);
  leave_lease_of(ended);
  EXPECT_TRUE(Lease(path_, own_, must_not_wait).is_held());
  EXPECT_FALSE(Lease(dir_ / "gone/lease", own_, must_not_wait).is_held());
}

TEST_F(Leases, AMarkTellsOnlyWhatIsSure) {
  ProcessMark other = ProcessMark::parse(own_.text() + "token.1").value_or(ProcessMark());
  const bool knows_births = own_.birth != 0;
  EXPECT_EQ(own_.fate_of(other), knows_births ? Fate::kAlive : Fate::kUnknown);
  ++other.birth;
  EXPECT_EQ(own_.fate_of(other), knows_births ? Fate::kEnded : Fate::kUnknown);
  ++other.container;
  EXPECT_EQ(own_.fate_of(other), Fate::kUnknown);
  other.flock = 5;
  EXPECT_EQ(ProcessMark::own(5).fate_of(other), Fate::kEnded);
  EXPECT_EQ(ProcessMark::own(7).fate_of(other), Fate::kUnknown);
  ++other.machine;
  EXPECT_EQ(ProcessMark::own(5).fate_of(other), Fate::kUnknown);
  EXPECT_FALSE(ProcessMark::parse("notes.txt"));
}

TEST_F(Leases, AHolderThatHasLostOneChangesNoFile) {
  constexpr auto kPatience = 60ms;
  const File file = File::create(dir_ / "file");
  PendingFile output(dir_ / "output", dir_ / "kept");
  const Lease lease(path_, own_, must_not_wait, kPatience);
  std::filesystem::rename(path_, dir_ / "taken");
  std::this_thread::sleep_for(kPatience);
  output.write("late");
  for (const std::function<void()>& change : std::vector<std::function<void()>>{
           [&] { file.write(0, std::as_bytes(std::span("late"))); }, [&] { file.resize(1); },
           [&] { output.flush(); }, [&] { (void)File::create(dir_ / "new"); },
           [&] { remove_file(dir_ / "file"); }, [&] { rename_durably(dir_ / "file", dir_ / "new"); },
           [&] { PendingFile::publish_kept(dir_ / "kept", dir_ / "output"); }})
    EXPECT_THAT(refusal_of(change), testing::HasSubstr("another run took it over"));
  EXPECT_THAT(files(), testing::ElementsAre("file", "kept", "taken"));
  EXPECT_EQ(read_file(dir_ / "file") + read_file(dir_ / "kept"), "");
}

}  // namespace
}  // namespace shrew::test
