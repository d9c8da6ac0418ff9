#pragma once

#include <cstddef>
#include <memory>
#include <string_view>

#include "saltgate/time.hpp"

namespace saltgate {

/// Remembers which nonces and single-use signatures have been used.
class NonceStore {
 public:
  virtual ~NonceStore() = default;

  /// In one atomic step: false if `key` is held, else true, and it is held up to and including
  /// `expires`. Throws if it cannot tell or cannot remember. Called from several threads at once.
  virtual bool claim(std::string_view key, Millis expires) = 0;
};

inline constexpr std::size_t kDefaultNonceCapacity = 1'000'000;

/// A store in this process's memory. It forgets only what has expired, and throws while it is full.
std::shared_ptr<NonceStore> memory_nonce_store(std::size_t capacity = kDefaultNonceCapacity,
                                               Clock clock = system_time);

}  // namespace saltgate
