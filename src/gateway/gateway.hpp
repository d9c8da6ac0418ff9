#pragma once

#include <unistd.h>

#include <cstdint>
#include <memory>

#include "config/settings.hpp"
#include "saltgate/time.hpp"

namespace saltgate::gateway {

/// What a gateway takes from its surroundings.
struct Surroundings {
  Clock clock = system_time;
  /// Where the access log goes.
  int log_descriptor = STDOUT_FILENO;
};

/// A running gateway: it serves from construction to destruction, on threads of its own.
class Gateway {
 public:
  /// Throws std::runtime_error, with cause and cure, if it cannot start.
  explicit Gateway(config::Settings settings, Surroundings surroundings = {});
  ~Gateway();

  [[nodiscard]] std::uint16_t port() const;
  /// 0 without forward auth.
  [[nodiscard]] std::uint16_t forward_auth_port() const;

 private:
  class Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace saltgate::gateway
