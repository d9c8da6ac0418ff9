#include "model/values/address.hpp"

#include <arpa/inet.h>

#include <algorithm>

#include "messages/values.hpp"
#include "model/values/parse.hpp"
#include "text/strings.hpp"

namespace saltgate::model {
namespace {

std::optional<UrlParts> host_and_port(std::string_view authority) {
  return is_made_of(authority, ".-_:[]") ? split_url(concat("x://", authority)) : std::nullopt;
}

/// 0 for a scheme that has none.
std::uint16_t default_port(const UrlParts& url) {
  return url.scheme == "http" ? 80 : url.scheme == "https" ? 443 : 0;
}

/// "scheme://host[:port][/]". The scheme is read as a host is, since a mobile app's may have an
/// underscore.
std::optional<UrlParts> split_site(std::string_view text) {
  text = trim(text);
  text.remove_suffix(text.ends_with('/') ? 1 : 0);
  const std::string_view scheme = take_until(text, ':');
  std::optional<UrlParts> site = text.starts_with("//") && split_authority(scheme)
                                     ? split_authority(text.substr(2))
                                     : std::nullopt;
  if (site) {
    site->scheme = to_lower(scheme);
    site->port = site->port.value_or(default_port(*site));
  }
  return site;
}

}  // namespace

std::optional<UrlParts> split_authority(std::string_view text) {
  std::optional<UrlParts> url = host_and_port(to_lower(text));
  in_addr address{};
  const bool is_bad_address = url &&
                              url->host.find_first_not_of("0123456789.") == std::string::npos &&
                              inet_pton(AF_INET, url->host.c_str(), &address) != 1;
  return is_bad_address ? std::nullopt : url;
}

std::string parse_upstream(std::string_view text) {
  const auto site = split_site(text);
  if (!site || !site->is_web() || site->port == 0) {
    throw file_error(
        "must be http://HOST:PORT or https://HOST:PORT, with no path: requests keep the path that "
        "they came with");
  }
  return concat(site->scheme, "://", join_host(site->host, site->port));
}

std::string parse_origin(std::string_view text) {
  const auto site = split_site(text);
  if (!site) {
    throw ValueError(msg::value_not_origin());
  }
  return concat(
      site->scheme, "://",
      join_host(site->host, site->port == default_port(*site) ? std::nullopt : site->port));
}

// The path, the query and an address in brackets are left to the HTTP client, which takes more
// than RFC 3986 does.
bool is_web_url(std::string_view url) {
  if ((!url.starts_with("http://") && !url.starts_with("https://")) ||
      std::ranges::any_of(url, [](char c) { return c <= ' ' || c > '~' || contains("#\\", c); })) {
    return false;
  }
  url.remove_prefix(url.find("//") + 2);
  std::string authority(url.substr(0, url.find_first_of("/?")));
  if (const std::size_t end = authority.find(']'); authority.starts_with('[') &&
                                                   end != std::string::npos &&
                                                   is_made_of(authority.substr(1, end - 1), ":.")) {
    authority.replace(0, end + 1, "[::1]");
  }
  return host_and_port(authority) && authority.find(":0") == std::string::npos;
}

}  // namespace saltgate::model
