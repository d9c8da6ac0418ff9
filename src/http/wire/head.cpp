#include "http/wire/head.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "crypto/digest.hpp"
#include "messages/http.hpp"
#include "text/header_names.hpp"
#include "text/strings.hpp"

namespace saltgate::http {
namespace {

constexpr std::size_t kMostConnectionOptions = 32;

constexpr std::array<std::pair<std::string_view, Role>, 15> kRoles{{
    {"host", Role::host},
    {"date", Role::date},
    {"content-length", Role::content_length},
    {"connection", Role::connection},
    {"transfer-encoding", Role::transfer_encoding},
    {"expect", Role::expect},
    {"keep-alive", Role::hop_by_hop},
    {"te", Role::hop_by_hop},
    {"trailer", Role::hop_by_hop},
    {"upgrade", Role::hop_by_hop},
    {"proxy-connection", Role::hop_by_hop},
    {"proxy-authenticate", Role::hop_by_hop},
    {"proxy-authorization", Role::hop_by_hop},
    {"forwarded", Role::forwarded},
    {"x-real-ip", Role::forwarded},
}};

Fault malformed(Message detail) {
  return {Failure::malformed_request, std::move(detail)};
}

Fault ambiguous(Message detail) {
  return {Failure::ambiguous_request, std::move(detail)};
}

/// The fields that have one role: how many, and the last one's value.
struct Occurrences {
  std::size_t count = 0;
  std::string_view value;
};

Occurrences occurrences(const Head& head, Role role) {
  Occurrences found;
  for (std::size_t index = 0; index < head.roles.size(); ++index) {
    if (head.roles[index] == role) {
      found = {found.count + 1, head.fields[index].value};
    }
  }
  return found;
}

std::optional<Fault> check_transfer_encoding(const Head& head) {
  const Occurrences coding = occurrences(head, Role::transfer_encoding);
  if (coding.count == 0) {
    return std::nullopt;
  }
  if (!head.http11) {
    return ambiguous(msg::http_transfer_encoding_in_1_0());
  }
  if (coding.count > 1 || !equals_ignoring_case(coding.value, "chunked")) {
    return ambiguous(msg::http_bad_transfer_encoding());
  }
  return std::nullopt;
}

void mark_hop_by_hop(Head& head, std::string_view name) {
  for (std::size_t index = 0; index < head.fields.size(); ++index) {
    if (head.roles[index] != Role::connection &&
        equals_ignoring_case(head.fields[index].name, name)) {
      head.roles[index] = Role::hop_by_hop;
    }
  }
}

std::optional<Fault> apply_connection_options(Head& head) {
  bool close = false;
  bool keep_alive = head.http11;
  std::size_t options = 0;
  for (std::size_t index = 0; index < head.fields.size(); ++index) {
    std::string_view rest = head.roles[index] == Role::connection ? head.fields[index].value : "";
    while (!rest.empty()) {
      const std::string_view option = trim(take_until(rest, ','));
      if (++options > kMostConnectionOptions) {
        return malformed(msg::http_too_many_connection_options());
      }
      if (equals_ignoring_case(option, "keep-alive")) {
        keep_alive = true;
        continue;
      }
      const Role role = role_of(option);
      if (role == Role::host || role == Role::content_length || role == Role::transfer_encoding) {
        return ambiguous(msg::http_connection_names_framing());
      }
      close = close || equals_ignoring_case(option, "close");
      head.upgrade = head.upgrade || equals_ignoring_case(option, "upgrade");
      mark_hop_by_hop(head, option);
    }
  }
  head.keep_alive = keep_alive && !close;
  return std::nullopt;
}

bool is_authority(std::string_view text) {
  const bool bracketed = text.starts_with('[');
  const std::size_t name_end = bracketed ? text.find(']') : std::min(text.find(':'), text.size());
  if (name_end == std::string_view::npos) {
    return false;
  }
  const std::string_view name = bracketed ? text.substr(1, name_end - 1) : text.substr(0, name_end);
  const std::string_view port = text.substr(name_end + (bracketed ? 1 : 0));
  return is_made_of(name, ".-_:~%") &&
         (port.empty() || (port[0] == ':' && std::all_of(port.begin() + 1, port.end(), is_digit)));
}

std::optional<Fault> check_host(Head& head) {
  const Occurrences host = occurrences(head, Role::host);
  if (host.count > 1) {
    return ambiguous(msg::http_host_repeated());
  }
  if (host.count == 0 ? head.http11 : !is_authority(host.value)) {
    return malformed(msg::http_bad_host());
  }
  head.host = host.value;
  return std::nullopt;
}

std::string_view without_suffix(std::string_view text, std::string_view suffix) {
  return text.ends_with(suffix) ? text.substr(0, text.size() - suffix.size()) : text;
}

std::optional<Fault> check_target(Head& head) {
  if (equals_ignoring_case(head.method, "CONNECT")) {
    return malformed(msg::http_connect_not_served());
  }
  if (contains(head.target, '#')) {
    return malformed(msg::http_target_has_fragment());
  }
  if (head.target.starts_with('/')) {
    return std::nullopt;
  }
  const bool secure = starts_with_ignoring_case(head.target, "https://");
  if (!secure && !starts_with_ignoring_case(head.target, "http://")) {
    return malformed(msg::http_bad_target());
  }
  const std::string_view rest = head.target.substr(head.target.find('/') + 2);
  const std::string_view authority = rest.substr(0, rest.find_first_of("/?"));
  if (!is_authority(authority)) {
    return malformed(msg::http_bad_target_host());
  }
  // A signature may cover Host, so the target must not overrule it.
  const std::string_view usual_port = secure ? ":443" : ":80";
  if (head.host.empty()) {
    head.host = authority;
  } else if (!equals_ignoring_case(without_suffix(head.host, usual_port),
                                   without_suffix(authority, usual_port))) {
    return ambiguous(msg::http_target_host_differs());
  }
  head.target = rest.substr(authority.size());
  if (!head.target.starts_with('/')) {
    head.rewritten_target = concat("/", head.target);
    head.target = head.rewritten_target;
  }
  return std::nullopt;
}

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

Role role_of(std::string_view name) {
  for (const auto& [known, role] : kRoles) {
    if (is_same_header(name, known)) {
      // A look-alike of a framing field frames nothing here, and must not do so further on.
      const bool frames = role == Role::content_length || role == Role::transfer_encoding;
      return frames && name[known.find('-')] != '-' ? Role::hop_by_hop : role;
    }
  }
  constexpr std::string_view kForwarded = "x-forwarded-";
  return starts_like(name, kForwarded) ? Role::forwarded : Role::end_to_end;
}

void Head::clear() {
  method = target = reason = host = {};
  status = 0;
  http11 = true;
  fields.clear();
  roles.clear();
  content_length.reset();
  chunked = keep_alive = expects_continue = upgrade = websocket = false;
}

std::optional<Fault> validate_request(Head& head) {
  const Occurrences length = occurrences(head, Role::content_length);
  if (length.count > 1 || contains(length.value, ',')) {
    return ambiguous(msg::http_content_length_repeated());
  }
  head.expects_continue =
      head.http11 && equals_ignoring_case(occurrences(head, Role::expect).value, "100-continue");
  if (auto fault = check_transfer_encoding(head)) {
    return fault;
  }
  if (auto fault = check_host(head)) {
    return fault;
  }
  if (auto fault = check_target(head)) {
    return fault;
  }
  if (auto fault = apply_connection_options(head)) {
    return fault;
  }

  if (upgrades_to_websocket(head) && head.method == "GET" && !head.has_body() &&
      !key_of(head).empty()) {
    head.websocket = true;
    // What was sent ahead of an upgrade that is then refused must not be taken for a request.
    head.keep_alive = false;
  }
  return std::nullopt;
}

std::optional<Fault> validate_reply(Head& head) {
  if (head.status < 100 || head.status > 599) {
    return malformed(msg::upstream_status_invalid());
  }
  if (auto fault = check_transfer_encoding(head)) {
    return fault;
  }
  return apply_connection_options(head);
}

bool accepts_websocket(const Head& reply, const Head& request) {
  constexpr std::string_view kKeySuffix = "258EAFA5-E914-47DA-95CA-C5AB0DC85B11";
  const Digest proof = digest(Algorithm::sha1, std::array{key_of(request), kKeySuffix});
  return upgrades_to_websocket(reply) && proof.matches(Digest::from_base64(sole_value(
                                             reply, "Sec-WebSocket-Accept", Role::end_to_end)));
}

}  // namespace saltgate::http
