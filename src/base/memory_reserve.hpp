#pragma once

#include <cstdint>
#include <new>

namespace saltgate {

/// Runs one callback of a loop or thread. A failed allocation must not end either.
template <typename Callback>
void run_despite_no_memory(Callback&& callback) {
  try {
    callback();
  } catch (const std::bad_alloc&) {
    // The failure is counted, and reported by the budget.
    return;
  }
}

// Memory that is set aside, untouched, and given up when an allocation fails. The program then has
// room to go on while it frees what its clients hold.
namespace memory_reserve {

/// Sets it aside, and takes over failed allocations. Call it before other threads start.
void install();
/// Sets it aside again, if it was given up and there is room.
void refill();
/// How many allocations have failed.
std::uint64_t failures();

/// Once the reserve is gone, most threads wait for the workers to free memory. A worker says by
/// this that it wants std::bad_alloc at once.
void never_wait_on_this_thread();

}  // namespace memory_reserve
}  // namespace saltgate
