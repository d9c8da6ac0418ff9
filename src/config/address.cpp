#include "config/address.hpp"

#include <arpa/inet.h>

#include <algorithm>
#include <charconv>
#include <optional>

#include "config/error.hpp"
#include "text/strings.hpp"

namespace saltgate::config {
namespace {

std::string lower_case(std::string_view text) {
  std::string lower(trim(text));
  std::ranges::transform(lower, lower.begin(), ascii_lower);
  return lower;
}

std::optional<std::uint16_t> parse_port(std::string_view text) {
  std::uint16_t port = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), port);
  return error == std::errc{} && end == text.data() + text.size() ? std::optional(port)
                                                                  : std::nullopt;
}

bool is_address(int family, const std::string& host) {
  in6_addr address{};
  return inet_pton(family, host.c_str(), &address) == 1;
}

bool is_host_name(const std::string& host) {
  if (host.find_first_not_of("0123456789.") == std::string::npos) {
    return is_address(AF_INET, host);
  }
  return std::ranges::all_of(
      host, [](char letter) { return is_alphanumeric(letter) || contains(".-_", letter); });
}

std::optional<ListenAddress> parse_authority(std::string_view text,
                                             std::optional<std::uint16_t> default_port) {
  const bool bracketed = text.starts_with('[') && contains(text, ']');
  const std::size_t end = bracketed ? text.find(']') + 1 : std::min(text.find(':'), text.size());
  const std::string host(bracketed ? text.substr(1, end - 2) : text.substr(0, end));
  const std::string_view rest = text.substr(end);
  const auto port = rest.empty()            ? default_port
                    : rest.starts_with(':') ? parse_port(rest.substr(1))
                                            : std::nullopt;
  if (!port || !(bracketed ? is_address(AF_INET6, host) : is_host_name(host))) {
    return std::nullopt;
  }
  return ListenAddress{host, *port};
}

struct Site {
  std::string scheme;
  ListenAddress address;
  /// 0 for a scheme that has none.
  std::uint16_t default_port;
};

/// "scheme://host[:port][/]" and nothing more.
std::optional<Site> parse_site(std::string_view text) {
  const std::string url = lower_case(text);
  const std::size_t split = url.find("://");
  if (split == std::string::npos) {
    return std::nullopt;
  }
  const std::string scheme = url.substr(0, split);
  std::string_view authority = std::string_view(url).substr(split + 3);
  if (authority.ends_with('/')) {
    authority.remove_suffix(1);
  }
  const std::uint16_t default_port = scheme == "http" ? 80 : scheme == "https" ? 443 : 0;
  const auto address = parse_authority(authority, default_port);
  if (!address || !is_host_name(scheme)) {
    return std::nullopt;
  }
  return Site{scheme, *address, default_port};
}

std::string host_in_url(const std::string& host) {
  return contains(host, ':') ? concat("[", host, "]") : host;
}

}  // namespace

ListenAddress parse_listen(std::string_view text) {
  if (const auto port = parse_port(trim(text))) {
    return {.port = *port};
  }
  const auto address = parse_authority(lower_case(text), std::nullopt);
  if (!address) {
    throw ConfigError(
        "must be HOST:PORT, such as 127.0.0.1:8080, or 0.0.0.0:8080 for every interface");
  }
  return *address;
}

std::string parse_upstream(std::string_view text) {
  const auto site = parse_site(text);
  if (!site || site->default_port == 0 || site->address.port == 0) {
    throw ConfigError(
        "must be http://HOST:PORT or https://HOST:PORT, with no path: requests keep the path that "
        "they came with");
  }
  return concat(site->scheme, "://", to_string(site->address));
}

std::string parse_origin(std::string_view text) {
  const auto site = parse_site(text);
  if (!site) {
    throw ConfigError(
        "must be an origin such as https://shop.example.com, with no path or wildcard");
  }
  return concat(site->scheme, "://",
                site->address.port == site->default_port ? host_in_url(site->address.host)
                                                         : to_string(site->address));
}

std::string to_string(const ListenAddress& address) {
  return concat(host_in_url(address.host), ":", std::to_string(address.port));
}

std::string to_url(const ListenAddress& address, bool tls) {
  return concat(tls ? "https://" : "http://", to_string(address));
}

bool is_loopback(const ListenAddress& address) {
  return address.host == "localhost" || address.host == "::1" ||
         (address.host.starts_with("127.") && is_address(AF_INET, address.host));
}

}  // namespace saltgate::config
