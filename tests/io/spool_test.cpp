// Checkpoints and logs on disk.
#include "io/run/spool.h"

#include <unistd.h>

#include "tests/support/support.h"

namespace crosshatch::testing {
namespace {

class Spool : public ::testing::Test {
 public:
  Spool() {
    create_directories(folder);
    const auto first = io::open_spool(folder / "task");
    first->draws().append(Vector{1, 2, 3});
    first->checkpoint("state");
    first->draws().append(Vector(100'000, 9));
    first->draws().append(Vector{9});  // reaches the file, but no checkpoint covers it
  }
  ~Spool() override { remove_all(folder); }

  io::Path folder = io::Path(::testing::TempDir()) / ("crosshatch-spool-" + std::to_string(getpid()));
};

TEST_F(Spool, RestoringGoesBackToTheCheckpoint) {
  const auto second = io::open_spool(folder / "task");
  EXPECT_EQ(second->restore(), "state");
  second->draws().append(Vector{4, 5});
  Vector values(4);
  second->draws().read(1, values);
  EXPECT_EQ(values, (Vector{2, 3, 4, 5}));
}

TEST_F(Spool, ADamagedCheckpointIsIgnored) {
  io::File::open_for_update(folder / "task.checkpoint").write_at(0, std::as_bytes(std::span("S", 1)));
  EXPECT_FALSE(io::open_spool(folder / "task")->restore());
}

TEST_F(Spool, ACheckpointWhoseLogIsDamagedIsIgnored) {
  io::File::open_for_update(folder / "task.draws").write_at(23, std::as_bytes(std::span("S", 1)));
  EXPECT_FALSE(io::open_spool(folder / "task")->restore());
}

TEST_F(Spool, DamageDuringTheRunIsFoundBeforeTheLogIsUsed) {
  const auto second = io::open_spool(folder / "task");
  ASSERT_TRUE(second->restore());
  io::File::open_for_update(folder / "task.draws").write_at(23, std::as_bytes(std::span("S", 1)));
  Vector values(1);
  EXPECT_THROW(second->draws().read(0, values), std::runtime_error);
}

TEST_F(Spool, ACheckpointWhoseLogIsShortIsIgnored) {
  resize_file(folder / "task.draws", 16);
  EXPECT_FALSE(io::open_spool(folder / "task")->restore());
}

}  // namespace
}  // namespace crosshatch::testing
