#include "base/url.hpp"

#include <algorithm>
#include <boost/url/parse.hpp>

#include "text/strings.hpp"

namespace saltgate {
namespace {

std::optional<std::string> part_if(bool present, boost::urls::pct_string_view part) {
  return present ? std::optional(std::string(part.data(), part.size())) : std::nullopt;
}

bool has_plain_host(const boost::urls::url_view& url) {
  const auto host = url.encoded_host();
  return url.host_type() == boost::urls::host_type::ipv6 ||
         (!host.empty() && std::ranges::all_of(host, [](char letter) {
           return is_alphanumeric(letter) || contains(".-_", letter);
         }));
}

}  // namespace

std::optional<UrlParts> split_url(std::string_view text) {
  const auto url = boost::urls::parse_uri({text.data(), text.size()});
  if (!url || !has_plain_host(*url)) {
    return std::nullopt;
  }
  // Boost reads a port that is too large as another number.
  const auto port = parse_number<std::uint16_t>({url->port().data(), url->port().size()});
  if (url->has_port() && !port) {
    return std::nullopt;
  }
  return UrlParts{.scheme = to_lower({url->scheme().data(), url->scheme().size()}),
                  .user = part_if(url->has_userinfo(), url->encoded_user()),
                  .password = part_if(url->has_password(), url->encoded_password()),
                  .host = *part_if(true, url->encoded_host_address()),
                  .port = port,
                  .path = *part_if(true, url->encoded_path()),
                  .query = part_if(url->has_query(), url->encoded_query()),
                  .fragment = part_if(url->has_fragment(), url->encoded_fragment())};
}

std::string join_host(std::string_view host, std::optional<std::uint16_t> port) {
  return concat(contains(host, ':') ? concat('[', host, ']') : std::string(host),
                port ? concat(':', std::to_string(*port)) : "");
}

}  // namespace saltgate
