#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "saltgate/time.hpp"

namespace saltgate::http {

/// A connection, as a candidate for closing when memory or connections run short.
struct EvictionCandidate {
  /// Where to find it: a worker, and that worker's number for it.
  std::size_t worker = 0;
  std::uint64_t connection = 0;
  /// Stands for the client's address.
  std::size_t source = 0;
  /// Its share of what is short: its bytes, or 1.
  std::size_t amount = 1;
  /// How long its client has kept it waiting.
  Millis delay = 0;
  /// It goes only if all the others are not enough.
  bool last_resort = false;
  /// It is not slow, or not yet. It may finish by itself, so nobody is closed in its place.
  bool spared = false;
};

/// Those to close so as to free `excess`. The address whose connections have held the most for the
/// longest loses its worst one, again and again.
std::vector<EvictionCandidate> choose_evictions(std::vector<EvictionCandidate> candidates,
                                                std::size_t excess);

}  // namespace saltgate::http
