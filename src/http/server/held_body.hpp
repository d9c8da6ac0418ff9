#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>

#include "http/net/buffer.hpp"
#include "http/settings/limits.hpp"

namespace saltgate::http {

/// The room that a body which is being held whole must be granted before more of it is read, or 0.
/// Its start is free, so that stating a length alone sets nothing aside. The most that it may need
/// is granted all at once, so that half-read bodies cannot wait for each other.
inline std::size_t room_to_hold(const Buffer& body, std::optional<std::uint64_t> length,
                                std::size_t limit) {
  constexpr std::size_t kFreeBytes = std::size_t{8} * 1024;
  const std::size_t most = std::min<std::uint64_t>(length.value_or(limit), limit);
  if (body.size() < kFreeBytes || body.capacity() >= most) {
    return 0;
  }
  if (length || body.size() >= kSmallBodyBytes / 2) {
    return most;
  }
  // Most bodies of unknown length are small.
  return body.capacity() < kSmallBodyBytes ? std::min(most, kSmallBodyBytes) : 0;
}

}  // namespace saltgate::http
