#include "gateway/upstream_view.hpp"

#include "text/encoding.hpp"

namespace saltgate::gateway {

void add_identity_headers(const Verdict& verdict, std::vector<Header>& headers) {
  const auto& [app, scheme, route, channel] = kIdentityHeaders;
  headers.insert(headers.end(), {{app, verdict.caller->app.code},
                                 {scheme, verdict.scheme->traits().name},
                                 {route, verdict.rule->route.path},
                                 {channel, verdict.caller->app.channel_id}});
}

void remove_from_query(std::string_view target, std::string_view name, std::string& out) {
  const bool has_query = contains(target, '?');
  out = take_until(target, '?');
  std::string decoded;
  char separator = '?';
  for (bool more = has_query; more;) {
    more = contains(target, '&');
    const std::string_view pair = take_until(target, '&');
    decoded.resize(pair.size());
    if (percent_decode(pair.substr(0, pair.find('=')), true, decoded.data()) != name) {
      append(out, separator, pair);
      separator = '&';
    }
  }
}

}  // namespace saltgate::gateway
