#include "base/thread_pool.hpp"

#include <gtest/gtest.h>

#include <future>
#include <latch>
#include <new>

namespace saltgate {
namespace {

TEST(ThreadPool, ItsThreadsWorkAtOnce) {
  std::latch all_here(3);
  ThreadPool pool(2);
  EXPECT_TRUE(pool.post([&] { all_here.arrive_and_wait(); }));
  EXPECT_TRUE(pool.post([&] { all_here.arrive_and_wait(); }));
  all_here.arrive_and_wait();
}

TEST(ThreadPool, OnlyWaitingJobsCountTowardsTheLimit) {
  std::latch begun(1);
  std::latch may_end(1);
  ThreadPool pool;
  pool.post([&] {
    begun.count_down();
    may_end.wait();
  });
  begun.wait();
  EXPECT_TRUE(pool.post([] {}, 1));
  EXPECT_FALSE(pool.post([] {}, 1));
  may_end.count_down();
}

TEST(ThreadPool, AJobThatFindsNoMemoryEndsNoThread) {
  std::promise<void> reached;
  ThreadPool pool;
  pool.post([] { throw std::bad_alloc(); });
  pool.post([&] { reached.set_value(); });
  EXPECT_EQ(reached.get_future().wait_for(std::chrono::seconds(20)), std::future_status::ready);
}

}  // namespace
}  // namespace saltgate
