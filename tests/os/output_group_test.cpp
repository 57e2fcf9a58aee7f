#include "os/output_group.hpp"

#include <future>

#include "fixture/io.hpp"
#include "os/directory.hpp"
#include "os/faults.hpp"

namespace shrew::test {
namespace {

class OutputGroups : public IoTest {
 protected:
  /// The output and its index both hold `content`. An empty `index` means none.
  void publish(const std::string& content, const std::string& index) const {
    PendingFile file(dir_ / "out");
    file.write(content);
    std::optional<PendingFile> companion;
    std::vector<PendingFile*> companions;
    if (!index.empty()) companions.push_back(&companion.emplace(dir_ / index));
    if (companion) companion->write(content);
    OutputGroup{dir_ / "out", names_, companions}.publish([&] { file.publish(); });
  }

  [[nodiscard]] std::string contents() const {
    std::string text;
    for (const std::string name : {"out", "out.a", "out.b"})
      if (std::filesystem::exists(dir_ / name)) text += name + "=" + read_file(dir_ / name) + " ";
    return text;
  }

  const std::array<std::filesystem::path, 2> names_ = {dir_ / "out.a", dir_ / "out.b"};
};

/// A kill at any step would leave what that step sees.
TEST_F(OutputGroups, AnOutputIsNeverSeenOrLeftWithoutItsOwnIndex) {
  const std::string before = "out=old out.a=old ";
  for (const std::string index : {"", "out.a", "out.b"}) {
    const std::string after = "out=new " + (index.empty() ? "" : index + "=new ");
    int failures = 0;
    for (bool fails = true; fails; ++failures) {
      publish("old", "out.a");
      int steps = 0;
      const FaultInjection fault([&](DiskAction, std::string_view) {
        if (is_present(dir_ / "out")) {
          EXPECT_THAT(contents(), testing::AnyOf(before, after));
        }
        return steps++ == failures ? EIO : 0;
      });
      fails = refusal_of([&] { publish("new", index); }) != "no error";
      EXPECT_THAT(contents(), testing::AnyOf(fails ? before : after, after));
      EXPECT_THAT(files(), testing::Each(testing::StartsWith("out")));
    }
    EXPECT_GT(failures, 5);
  }
}

TEST_F(OutputGroups, RivalsTakeTurns) {
  for (const std::string index : {"", "out.a", "out.b"}) {
    std::future<void> rival;
    std::atomic<bool> has_started = false;
    const FaultInjection fault([&](DiskAction action, std::string_view path) {
      // The first is held up just before its output gets its name.
      if (action == DiskAction::kRename && path.ends_with("out") && !is_present(path) &&
          !has_started.exchange(true)) {
        rival = std::async(std::launch::async, [&] { publish("second", index); });
        EXPECT_EQ(rival.wait_for(std::chrono::milliseconds(200)), std::future_status::timeout);
      }
      return 0;
    });
    publish("first", "out.a");
    rival.get();
    EXPECT_EQ(contents(), "out=second " + (index.empty() ? "" : index + "=second "));
  }
}

TEST_F(OutputGroups, LinksStayUnlessTheyLeadToAnOldIndex) {
  std::filesystem::create_symlink("elsewhere", dir_ / "out");
  std::filesystem::create_symlink("elsewhere.a", dir_ / "out.a");
  publish("old", "out.a");
  publish("new", "out.a");
  EXPECT_EQ(read_file(dir_ / "elsewhere") + read_file(dir_ / "elsewhere.a"), "newnew");
  EXPECT_EQ(contents(), "out=new out.a=new ");
  publish("unsorted", "");
  EXPECT_EQ(contents(), "out=unsorted ");
}

}  // namespace
}  // namespace shrew::test
