#include "gateway/upstream_view.hpp"

#include <algorithm>
#include <array>

#include "core/encoding.hpp"

namespace saltgate::gateway {
namespace {

/// CGI-style back ends read `X_Sign_App`, and some `X.Sign.App`, as `X-Sign-App`.
bool starts_like(std::string_view name, std::string_view lower_case) {
  return name.size() >= lower_case.size() &&
         std::equal(lower_case.begin(), lower_case.end(), name.begin(), [](char wanted, char sent) {
           return wanted == '-' ? !is_alphanumeric(sent) : wanted == ascii_lower(sent);
         });
}

}  // namespace

bool is_spoofing_header(std::string_view name) {
  constexpr auto kOverrides =
      std::to_array<std::string_view>({"x-http-method-override", "x-http-method",
                                       "x-method-override", "x-original-url", "x-rewrite-url"});
  if (starts_like(name, "x-")) {
    return starts_like(name, "x-sign-") || std::ranges::any_of(kOverrides, [&](auto known) {
             return name.size() == known.size() && starts_like(name, known);
           });
  }
  // Another spelling of a header that we checked.
  return (starts_like(name, "sign-") || starts_like(name, "content-")) &&
         !std::ranges::all_of(name, [](char c) { return is_alphanumeric(c) || c == '-'; });
}

void add_identity_headers(const Verdict& verdict, std::vector<Header>& headers) {
  headers.insert(headers.end(), {{"X-Sign-App", verdict.caller->app.code},
                                 {"X-Sign-Scheme", verdict.scheme->traits().name},
                                 {"X-Sign-Route", verdict.rule->route.path},
                                 {"X-Sign-Channel", verdict.caller->app.channel_id}});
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
