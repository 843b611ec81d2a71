#include "Program.hpp"

#include <Bathmos_ControlGroups.hpp>

#include <filesystem>

namespace Bathmos::Testing {
namespace {

class ControlGroups : public testing::Test {
 protected:
  void write(const std::string& name, const std::string& content) const {
    std::filesystem::create_directories(std::filesystem::path(scratch_.path(name)).parent_path());
    scratch_.file(name, content);
  }

  std::optional<double> roomFor(const std::string& membership) const {
    return Details::roomInControlGroups(scratch_.file("membership", membership),
                                        scratch_.path("top"));
  }

 private:
  Scratch scratch_;
};

TEST_F(ControlGroups, TheTightestLimitOnTheWayUpCounts) {
  write("top/slurm/job/step/memory.max", "max\n");
  EXPECT_EQ(roomFor("0::/slurm/job/step\n"), std::nullopt);
  write("top/slurm/job/memory.max", "5000\n");
  write("top/slurm/job/memory.current", "1500\n");
  write("top/slurm/job/memory.stat", "anon 1000\nactive_file 200\ninactive_file 300\n");
  write("top/slurm/memory.max", "9000\n");
  EXPECT_EQ(roomFor("0::/slurm/job/step\n"), 4000);
  write("top/slurm/memory.current", "8000\n");
  EXPECT_EQ(roomFor("0::/slurm/job/step\n"), 1000);
}

TEST_F(ControlGroups, AContainerOfVersionOneSeesItsGroupAtTheTop) {
  write("top/memory/memory.limit_in_bytes", "7000\n");
  write("top/memory/memory.usage_in_bytes", "1000\n");
  EXPECT_EQ(roomFor("5:cpu,cpuacct:/other\n4:memory:/docker/abc\n"), 6000);
}

}  // namespace
}  // namespace Bathmos::Testing
