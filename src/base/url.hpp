#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace saltgate {

/// An absolute URL with a host: "scheme://user:password@host:port/path?query#fragment". The parts
/// are as written, still percent-encoded. Request targets are not read this way, since a signature
/// covers their bytes, valid or not.
struct UrlParts {
  /// In lower case.
  std::string scheme;
  std::optional<std::string> user;
  std::optional<std::string> password;
  /// An IPv6 address has no brackets.
  std::string host;
  std::optional<std::uint16_t> port;
  std::string path;
  std::optional<std::string> query;
  std::optional<std::string> fragment;

  [[nodiscard]] bool is_web() const { return scheme == "http" || scheme == "https"; }
};

/// By RFC 3986. Nothing unless the host is an IP address or is made of letters, digits and ".-_",
/// and a colon after it has a port.
std::optional<UrlParts> split_url(std::string_view text);

/// "host:port", with an IPv6 address in brackets.
std::string join_host(std::string_view host, std::optional<std::uint16_t> port = std::nullopt);

}  // namespace saltgate
