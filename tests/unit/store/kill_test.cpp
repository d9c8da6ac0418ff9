#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <functional>
#include <random>
#include <thread>

#include "store/embedded_fixture.hpp"

namespace saltgate::testing {
namespace {

using enum Claim::Kind;
using enum store::Settlement::Result;

class Kill : public EmbeddedTest {
 protected:
  ~Kill() override { ::munmap(&progress, sizeof progress); }

  /// Runs `work` in a child, which is killed some time within `spread` after `ready` comes true.
  void kill_during(const std::function<void()>& work, const std::function<bool()>& ready,
                   std::chrono::microseconds spread) {
    const pid_t child = ::fork();
    ASSERT_GE(child, 0);
    if (child == 0) {
      ::alarm(60);
      try {
        work();
      } catch (const std::exception& error) {
        std::fputs(error.what(), stderr);
      }
      ::_exit(1);
    }
    int status = 0;
    while (!ready()) {
      ASSERT_EQ(::waitpid(child, &status, WNOHANG), 0) << "the child gave up";
      std::this_thread::sleep_for(std::chrono::microseconds(100));
    }
    // This waits for nothing: it picks the moment.
    std::this_thread::sleep_for(spread * (random() % 1000) / 1000);
    ::kill(child, SIGKILL);
    ::waitpid(child, &status, 0);
    ASSERT_TRUE(WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL) << "status " << status;
  }

  std::mt19937 random{1};
  /// Shared with the children.
  std::atomic<int>& progress =
      *new (::mmap(nullptr, sizeof(std::atomic<int>), PROT_READ | PROT_WRITE,
                   MAP_SHARED | MAP_ANONYMOUS, -1, 0)) std::atomic<int>(0);
};

TEST_F(Kill, DuringFirstCreationLeavesAFolderThatWorks) {
  for (int round = 0; round < 30; ++round) {
    options.folder = temporary.path / std::to_string(round);
    const auto create = [&] {
      open();
      ::pause();
    };
    const auto started = [&] { return std::filesystem::exists(options.folder); };
    ASSERT_NO_FATAL_FAILURE(kill_during(create, started, std::chrono::milliseconds(10)));
    open();
    EXPECT_EQ(count_nonces(accepted, 0, 200), 200);
    close();
  }
}

TEST_F(Kill, AtAnyMomentLosesNothingAndInventsNothing) {
  // Bursts and lulls keep the shards growing, cleaning and shrinking.
  constexpr int kBurst = 25'000;
  const auto time_of = [](int request) { return kStart + request / kBurst * (kTtl + 1); };
  const auto quota = [](std::int64_t limit) {
    return Quota{Quota::Kind::app_day, "shop", limit, kStart + 1000 * kDay};
  };
  const auto serve = [&] {
    open();
    for (;; ++progress) {
      client->now = time_of(progress);
      client->loop.fire_timers();
      if (client->settle({client->nonce(std::to_string(progress))}, {quota(1 << 30)}) != accepted) {
        return;
      }
    }
  };

  int uncounted = 0;
  for (int round = 0; round < 100; ++round) {
    SCOPED_TRACE(round);
    // Some kills are aimed at the clean-up that follows a burst.
    const int aim = round % 8 == 7 ? (progress / kBurst + 1) * kBurst : progress + 1;
    const auto reached = [&] { return progress >= aim; };
    ASSERT_NO_FATAL_FAILURE(kill_during(serve, reached, std::chrono::milliseconds(5)));

    const int answered = progress;
    const int live = answered % kBurst;
    open();
    client->now = time_of(answered);
    ASSERT_EQ(count_nonces(replayed, answered - live, live), live);

    // Only the request that was under way may or may not have been counted.
    const auto has_room = [&](int limit) {
      return client->settle(Claims{{}, {quota(limit)}, client->now, true}).result == accepted;
    };
    ASSERT_FALSE(has_room(answered - uncounted));
    ASSERT_TRUE(has_room(answered - uncounted + 2));
    uncounted += has_room(answered - uncounted + 1) ? 1 : 0;
    ASSERT_NE(client->use_nonce(std::to_string(answered)), unavailable);
    ++progress;

    if (live < kBurst / 2 && answered >= kBurst) {
      client->now = time_of(answered - kBurst);
      ASSERT_EQ(count_nonces(accepted, answered - live - kBurst, 2000), 0);
    }
    close();
  }
}

TEST_F(Kill, DuringCleanUpLeavesTheCountOfEntriesExact) {
  constexpr int kEach = 20'000;
  options.nonce_capacity = 2 * kEach;
  open();
  ASSERT_EQ(count_nonces(accepted, 0, kEach), kEach);
  for (int round = 1; round <= 15; ++round) {
    client->now += kTtl / 2 + 1;
    ASSERT_EQ(count_nonces(accepted, round * kEach, kEach), kEach);
    ASSERT_EQ(client->use_nonce("one too many"), unavailable);
    close();
    const auto clean = [&] {
      open();
      client->now += kTtl / 2 + 1;
      progress = round;
      idle();
      ::pause();
    };
    const auto started = [&] { return progress == round; };
    ASSERT_NO_FATAL_FAILURE(kill_during(clean, started, std::chrono::milliseconds(2)));
    open();
    ASSERT_EQ(count_nonces(replayed, round * kEach, kEach), kEach);
  }
}

}  // namespace
}  // namespace saltgate::testing
