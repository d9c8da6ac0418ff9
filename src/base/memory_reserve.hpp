#pragma once

#include <cstdint>

// Memory that is set aside, untouched, and given up when an allocation fails. The program then has
// room to go on while it frees what its clients hold.
namespace saltgate::memory_reserve {

/// Sets it aside, and takes over failed allocations. Call it before other threads start.
void install();
/// Sets it aside again, if it was given up and there is room.
void refill();
/// How many allocations have failed.
std::uint64_t failures();

/// Once the reserve is gone, most threads wait for the workers to free memory. A worker says by
/// this that it wants std::bad_alloc at once.
void never_wait_on_this_thread();

}  // namespace saltgate::memory_reserve
