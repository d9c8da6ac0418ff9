#pragma once

#include <cstdint>
#include <stop_token>
#include <string_view>
#include <thread>

#include "peer.hpp"

namespace saltgate::soak {

inline constexpr std::string_view kDownloadPath = "/download";

/// An upstream that answers every request with 200, and that one path with megabytes. It ends once
/// its callers have gone.
class Api {
 public:
  [[nodiscard]] std::uint16_t port() const { return listener_.port(); }

 private:
  void accept(const std::stop_token& stop) const;

  Listener listener_;
  std::jthread thread_{[this](const std::stop_token& stop) { accept(stop); }};
};

}  // namespace saltgate::soak
