#include "base/url.hpp"

#include <algorithm>
#include <boost/url/parse.hpp>

#include "text/strings.hpp"

namespace saltgate {

std::optional<UrlParts> split_url(std::string_view text) {
  // Boost 1.81 cuts a name such as 192.0.2.1.example.com after the address, so it gets a copy in
  // which only an IPv6 address has dots. The parts are then taken from the same places in `text`.
  std::string copy(text);
  std::replace(copy.begin(), std::ranges::find(copy, '['), '.', '-');
  const auto url = boost::urls::parse_uri(copy);
  if (!url || (url->host_type() != boost::urls::host_type::ipv6 &&
               !is_made_of(url->encoded_host(), ".-_"))) {
    return std::nullopt;
  }
  // It also takes what it cannot read at the end of an authority for a path.
  if (!url->encoded_path().empty() && !url->is_path_absolute()) {
    return std::nullopt;
  }
  const auto original = [&](const auto& part) {
    return std::string(part.empty() ? "" : text.substr(part.data() - copy.data(), part.size()));
  };
  const auto original_if = [&](bool present, const auto& part) {
    return present ? std::optional(original(part)) : std::nullopt;
  };
  // And it reads a port that is too large as another number.
  const auto port = parse_number<std::uint16_t>(original(url->port()));
  if (url->has_port() && !port) {
    return std::nullopt;
  }
  return UrlParts{.scheme = to_lower(original(url->scheme())),
                  .user = original_if(url->has_userinfo(), url->encoded_user()),
                  .password = original_if(url->has_password(), url->encoded_password()),
                  .host = original(url->encoded_host_address()),
                  .port = port,
                  .path = original(url->encoded_path()),
                  .query = original_if(url->has_query(), url->encoded_query()),
                  .fragment = original_if(url->has_fragment(), url->encoded_fragment())};
}

std::string join_host(std::string_view host, std::optional<std::uint16_t> port) {
  return concat(contains(host, ':') ? concat('[', host, ']') : std::string(host),
                port ? concat(':', std::to_string(*port)) : "");
}

}  // namespace saltgate
