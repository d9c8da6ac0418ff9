#include "http/wire/websocket.hpp"

#include <array>
#include <cstddef>

#include "crypto/digest.hpp"
#include "text/strings.hpp"

namespace saltgate::http {
namespace {

constexpr std::string_view kKeySuffix = "258EAFA5-E914-47DA-95CA-C5AB0DC85B11";

/// Empty unless there is exactly one such field, in this role.
std::string_view sole_value(const Head& head, std::string_view name, Role role) {
  std::string_view value;
  std::size_t count = 0;
  for (std::size_t index = 0; index < head.fields.size(); ++index) {
    if (equals_ignoring_case(head.fields[index].name, name)) {
      value = ++count == 1 && head.roles[index] == role ? head.fields[index].value : "";
    }
  }
  return value;
}

bool upgrades_to_websocket(const Head& head) {
  return head.upgrade && head.http11 &&
         equals_ignoring_case(sole_value(head, "Upgrade", Role::hop_by_hop), "websocket");
}

std::string_view key_of(const Head& request) {
  return sole_value(request, "Sec-WebSocket-Key", Role::end_to_end);
}

}  // namespace

bool asks_for_websocket(const Head& request) {
  return upgrades_to_websocket(request) && request.method == "GET" && !request.has_body() &&
         !key_of(request).empty();
}

bool accepts_websocket(const Head& reply, const Head& request) {
  const Digest proof = digest(Algorithm::sha1, std::array{key_of(request), kKeySuffix});
  return upgrades_to_websocket(reply) && proof.matches(Digest::from_base64(sole_value(
                                             reply, "Sec-WebSocket-Accept", Role::end_to_end)));
}

}  // namespace saltgate::http
