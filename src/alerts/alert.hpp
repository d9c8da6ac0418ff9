#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <tuple>

#include "saltgate/time.hpp"
#include "text/json_writer.hpp"
#include "text/message.hpp"

namespace saltgate::alerts {

/// The most urgent first.
enum class Kind : std::uint8_t {
  store_down,
  app_refusals,
  route_refusals,
  certificate_expiring,
  app_expiring,
  secret_expiring,
  grant_expiring,
};

/// What an alert is about.
struct Subject {
  Kind kind = Kind::store_down;
  /// The store, the listener, the app, or for `route_refusals` the route.
  std::string name;
  /// A grant's.
  std::string path;
  std::optional<Millis> expires;

  bool operator==(const Subject&) const = default;
  friend bool operator<(const Subject& a, const Subject& b) {
    return std::tie(a.kind, a.expires, a.name, a.path) <
           std::tie(b.kind, b.expires, b.name, b.path);
  }
};

struct Alert {
  Subject subject;
  /// One line.
  Message message;
  bool resolved = false;
  Millis time = 0;
};

/// In quotes and on one line, so that no name can pass for another alert.
inline std::string in_quotes(std::string_view name) {
  std::string out;
  append_json_string(out, name);
  return out;
}

}  // namespace saltgate::alerts
