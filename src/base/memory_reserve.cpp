#include "base/memory_reserve.hpp"

#include <sys/mman.h>

#include <atomic>
#include <chrono>
#include <cstddef>
#include <new>
#include <thread>

#include "base/steady_time.hpp"

namespace saltgate::memory_reserve {
namespace {

constexpr std::size_t kReserveBytes = std::size_t{8} * 1024 * 1024;
constexpr std::chrono::milliseconds kPause{10};
constexpr Millis kLongestWait = 5 * kSecond;

std::atomic<bool> installed = false;
std::atomic<void*> reserve = nullptr;
std::atomic<std::uint64_t> failed = 0;
thread_local bool may_wait = true;

/// The allocation is tried again if this returns.
void on_failure() {
  thread_local Millis first_failure = 0;
  thread_local Millis last_failure = 0;

  ++failed;
  if (void* spare = reserve.exchange(nullptr)) {
    munmap(spare, kReserveBytes);
    return;
  }
  const Millis now = steady_time();
  if (now - last_failure > kSecond) {
    first_failure = now;
  }
  last_failure = now;
  if (!may_wait || now - first_failure > kLongestWait) {
    throw std::bad_alloc();
  }
  std::this_thread::sleep_for(kPause);
}

}  // namespace

void install() {
  installed = true;
  refill();
  std::set_new_handler(on_failure);
}

void refill() {
  if (!installed || reserve != nullptr) {
    return;
  }
  void* fresh =
      mmap(nullptr, kReserveBytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (void* none = nullptr; fresh != MAP_FAILED && !reserve.compare_exchange_strong(none, fresh)) {
    munmap(fresh, kReserveBytes);
  }
}

std::uint64_t failures() {
  return failed.load(std::memory_order_relaxed);
}

void never_wait_on_this_thread() {
  may_wait = false;
}

}  // namespace saltgate::memory_reserve
