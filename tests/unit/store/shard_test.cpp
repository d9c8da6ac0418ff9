#include "store/ledger/embedded/shard.hpp"

#include <fcntl.h>
#include <sys/ptrace.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <random>

#include "store/embedded_fixture.hpp"

namespace saltgate::testing {
namespace {

using namespace store::embedded;

std::string read_shard(const Folder& folder) {
  std::string bytes(std::size_t{16} * 1024, '\0');
  const ssize_t size = ::read(folder.open("shard-00", O_RDONLY).get(), bytes.data(), bytes.size());
  bytes.resize(static_cast<std::size_t>(size));
  return bytes;
}

/// Runs `work` in a child, one instruction at a time, and returns each content that the file had:
/// all that a kill could leave behind.
std::vector<std::string> every_state(const Folder& folder, const std::function<void()>& work) {
  const pid_t child = ::fork();
  if (child == 0) {
    if (::ptrace(PTRACE_TRACEME, 0, nullptr, nullptr) != 0) {
      ::_exit(1);
    }
    ::raise(SIGSTOP);
    work();
    ::_exit(0);
  }
  std::vector<std::string> states{read_shard(folder)};
  int status = -1;
  while (::waitpid(child, &status, 0) == child && WIFSTOPPED(status)) {
    if (std::string state = read_shard(folder); state != states.back()) {
      states.push_back(std::move(state));
    }
    if (WSTOPSIG(status) == SIGTRAP || WSTOPSIG(status) == SIGSTOP) {
      ::ptrace(PTRACE_SINGLESTEP, child, nullptr, nullptr);
    } else {
      ::kill(child, SIGKILL);
    }
  }
  EXPECT_EQ(status, 0) << "the child crashed, or ptrace is not allowed here";
  return states;
}

TEST(Shard, RecoversFromAKillAtEveryInstruction) {
  constexpr int kEntries = 180;
  std::mt19937_64 random(1);
  std::vector<Entry> entries(kEntries);
  for (int index = 0; index < kEntries; ++index) {
    entries[index] = Entry::spent(random() << 2, kStart + (index % 16 == 0 ? 0 : kTtl), false, 1);
  }
  const Entry added = Entry::spent(random() << 2, kStart + kTtl, false, 1);

  const TemporaryFolder temporary;
  const Folder folder(temporary.path);
  std::vector<std::string> states;
  {
    Shard::create(folder, 0, 0, std::nullopt);
    Occupancy occupancy(1000, 0);
    Shard shard(folder, 0, 0, occupancy);
    for (const Entry entry : entries) {
      shard.put(entry);
    }
    states = every_state(folder, [&] {
      shard.make_room(1, kStart + 1);
      shard.put(added);
    });
  }
  ASSERT_GT(states.size(), 100U);
  ASSERT_GT(states.back().size(), states.front().size()) << "it did not grow";

  for (std::size_t number = 0; number < states.size(); ++number) {
    SCOPED_TRACE(number);
    std::filesystem::remove(temporary.path / "shard-00");
    folder.write("shard-00", states[number]);
    Occupancy occupancy(kEntries + 1, 0);
    Shard shard(folder, 0, 0, occupancy);

    int held = shard.find(added.fingerprint()).empty() ? 0 : 1;
    for (const Entry entry : entries) {
      const Entry found = shard.find(entry.fingerprint());
      if (found.empty()) {
        ASSERT_EQ(entry.expires(), kStart);
        ASSERT_TRUE(shard.retention().may_have_dropped(entry.space(), entry.expires()));
      } else {
        ASSERT_EQ(found.cell().second, entry.cell().second);
        ++held;
      }
    }
    int room = 0;
    while (occupancy.admit(added)) {
      ++room;
    }
    ASSERT_EQ(held + room, kEntries + 1) << "an entry is there twice";
  }
}

}  // namespace
}  // namespace saltgate::testing
