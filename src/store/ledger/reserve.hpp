#pragma once

#include <algorithm>
#include <cstdint>

namespace saltgate::store {

/// How full a store may be for it to take an entry of an app that has `held` already.
///
/// Past the capacity lies a reserve, open to an app while it holds less than is left of it. So an
/// app that filled the store gets none, the next takes a half, and some is left for the rest.
constexpr std::int64_t capacity_for_app(std::int64_t capacity, std::int64_t held) {
  return capacity + std::max<std::int64_t>((capacity + 3) / 4 - held, 0);
}

}  // namespace saltgate::store
