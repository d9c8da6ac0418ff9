#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "base/descriptor.hpp"
#include "saltgate/signer.hpp"

namespace saltgate::soak {

inline constexpr std::string_view kForm = "application/x-www-form-urlencoded";

struct Message {
  std::string_view head;
  std::string_view body;

  /// Empty if there is none. `start` is a line end, the name as it is spelled, and ": ".
  [[nodiscard]] std::string_view field(std::string_view start) const;
};

/// The number that `text` begins with, or 0.
std::uint64_t leading_number(std::string_view text);

/// It gets a `Host` unless that is its first header, and a length if it has a body.
std::string on_the_wire(const OutgoingRequest& request);

/// A socket that never blocks, on its way to a loopback port. Empty if that failed at once.
Descriptor begin_connecting(std::uint16_t port);

/// One end of a loopback connection, whose messages state their length.
class Peer {
 public:
  explicit Peer(Descriptor descriptor);
  static Peer connect(std::uint16_t port);

  [[nodiscard]] int descriptor() const { return descriptor_.get(); }
  void give_up_after(std::chrono::seconds patience) const;
  /// A failure shows at the next `receive`.
  void send(std::string_view bytes) const;
  /// Reads once. Returns false if the other end has gone.
  bool receive();
  /// The next whole message. It is valid until `receive`.
  std::optional<Message> next();

 private:
  Descriptor descriptor_;
  std::string input_;
  std::size_t taken_ = 0;
};

/// Listens on a free loopback port.
class Listener {
 public:
  Listener();

  [[nodiscard]] int descriptor() const { return descriptor_.get(); }
  [[nodiscard]] std::uint16_t port() const { return port_; }
  [[nodiscard]] Peer accept() const;

 private:
  Descriptor descriptor_;
  std::uint16_t port_ = 0;
};

}  // namespace saltgate::soak
