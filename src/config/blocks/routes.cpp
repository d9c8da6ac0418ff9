#include <algorithm>
#include <array>
#include <map>

#include "config/blocks/blocks.hpp"
#include "config/file/spelling.hpp"
#include "config/scalars.hpp"
#include "core/request/headers.hpp"
#include "core/routing/route_check.hpp"
#include "core/schemes/declared/declaration.hpp"
#include "core/schemes/registry.hpp"
#include "model/validation.hpp"
#include "text/strings.hpp"

namespace saltgate::config {
namespace {

constexpr auto kUsualMethods =
    std::to_array<std::string_view>({"GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"});

/// An empty list could be taken for "none" as well as for the default.
std::vector<Value> some_words(const Value& value) {
  std::vector<Value> words = value.words();
  if (words.empty()) {
    value.fail("is empty; name at least one, or remove the key");
  }
  return words;
}

std::vector<std::string> methods(const Value& value) {
  std::vector<std::string> found;
  for (const Value& word : some_words(value)) {
    std::string method = word.text();
    for (char& letter : method) {
      letter = letter >= 'a' && letter <= 'z' ? static_cast<char>(letter - ('a' - 'A')) : letter;
    }
    // Any token is a method, but a slip here would leave the real one to a laxer route.
    if (const Nearest near = nearest(method, kUsualMethods);
        near.distance <= 1 && near.name != method) {
      word.fail(concat("holds an unknown method; the nearest is ", near.name));
    }
    if (!is_token(method) || method == "*" || method == "ALL" || method == "ANY") {
      word.fail("takes methods, parted by commas; for all methods, remove the key");
    }
    found.push_back(method);
  }
  return found;
}

std::vector<std::string> schemes(const Value& value, const Policy& policy) {
  std::vector<std::string> found;
  for (const Value& word : some_words(value)) {
    std::string name = word.text();
    std::ranges::transform(name, name.begin(), ascii_lower);
    if (name != kNoScheme && find_scheme(name) == nullptr &&
        std::ranges::count(policy.schemes, name, &DeclaredScheme::name) == 0) {
      word.fail(concat("must be ", scheme_names(policy.schemes), " or none"));
    }
    found.push_back(std::move(name));
  }
  return found;
}

Level level(const Value& value) {
  return static_cast<Level>(
      choice(value, {"backend", "basic", "standard", "high", "0", "1", "2", "3"}) % 4);
}

Route read_route(const Value& block, Mode mode, const Policy& policy) {
  Route route;
  std::optional<std::vector<std::string>> named_schemes;
  block.read({
      {"path", into(route.path, pattern)},
      {"methods", into(route.methods, methods)},
      {"scheme", [&](const Value& value) { named_schemes = schemes(value, policy); }},
      {"enabled", into(route.enabled, boolean)},
      {"level", into(route.level, level)},
      {"with-params", into(route.with_params, boolean)},
      {"single-use", into(route.single_use, boolean)},
      {"strict", into(route.strict, boolean)},
      {"ttl", into(route.ttl, duration)},
      {"fixed-salt", into(route.fixed_salt, secret)},
      {"sign-response", into(route.sign_response, boolean)},
      {"hide-credentials", into(route.hide_credentials, boolean)},
      {"rate-limit", into(route.rate_limit, kCalls)},
      {"upstream", into(route.upstream, upstream)},
  });
  if (route.path.empty()) {
    block.fail("this route has no `path`; add one");
  }
  route.schemes = named_schemes.value_or(route.schemes);
  block.check(route_problem(route, policy.schemes));
  block.check(strictness_problem(route, policy.schemes));
  if (mode == Mode::database && !named_schemes) {
    route.schemes.clear();
  }
  return route;
}

}  // namespace

std::vector<Route> read_routes(const Value& list, Mode mode, const Policy& policy) {
  const std::vector<Value> items = list.items();
  if (items.empty() && mode == Mode::local) {
    list.fail("is empty; add a route, or remove the key to protect every path alike");
  }
  std::vector<Route> routes;
  std::map<std::string, std::vector<std::size_t>> by_shape;
  for (const Value& item : items) {
    Route route = read_route(item, mode, policy);
    std::vector<std::size_t>& alike = by_shape[pattern_shape(route.path)];
    for (const std::size_t earlier : alike) {
      if (routes_collide(routes[earlier], route)) {
        item.fail(concat("this route and the one on line ", std::to_string(items[earlier].line()),
                         " match the same requests; keep one, or give them different `methods`"));
      }
    }
    alike.push_back(routes.size());
    routes.push_back(std::move(route));
  }
  return routes;
}

}  // namespace saltgate::config
