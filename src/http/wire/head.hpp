#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "http/exchange.hpp"

namespace saltgate::http {

/// What a header field means to a proxy.
enum class Role : std::uint8_t {
  end_to_end,
  date,
  host,
  content_length,
  transfer_encoding,
  connection,
  expect,
  /// Never passed on.
  hop_by_hop,
  /// States where a request came from, which only we may say.
  forwarded,
};

Role role_of(std::string_view name);

/// Why a message cannot be taken. The detail is worded for a request.
struct Fault {
  Failure failure;
  Message detail;
};

/// The start line and header fields of a request or a reply.
struct Head {
  std::string_view method;
  std::string_view target;
  int status = 0;
  std::string_view reason;
  bool http11 = true;
  std::vector<Header> fields;
  /// One for each field. Those that `Connection` names are `hop_by_hop`.
  std::vector<Role> roles;

  std::optional<std::uint64_t> content_length;
  bool chunked = false;
  bool keep_alive = false;
  /// Empty only for an HTTP/1.0 request that names none.
  std::string_view host;
  bool expects_continue = false;
  /// `Connection` names `Upgrade`.
  bool upgrade = false;
  /// A request that opens a WebSocket. It is the last on its connection.
  bool websocket = false;
  /// Backs `target` where that is no part of the text received.
  std::string rewritten_target;

  /// For a request.
  [[nodiscard]] bool has_body() const { return chunked || content_length.value_or(0) > 0; }
  void clear();
};

/// These refuse what another parser could read differently, and fill in what the fields imply.
std::optional<Fault> validate_request(Head& head);
std::optional<Fault> validate_reply(Head& head);

constexpr bool status_has_body(int status) {
  return status >= 200 && status != 204 && status != 304;
}

/// Whether a 101 comes from a WebSocket server that has read this request's key. A server that was
/// merely led to say 101 would go on reading requests, which nobody would check.
bool accepts_websocket(const Head& reply, const Head& request);

}  // namespace saltgate::http
