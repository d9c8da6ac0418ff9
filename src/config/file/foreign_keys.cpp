#include "config/file/foreign_keys.hpp"

#include <algorithm>
#include <array>
#include <string>

#include "config/file/spelling.hpp"
#include "text/strings.hpp"

namespace saltgate::config {
namespace {

// Of Spring Boot 1 to 3.
constexpr auto kSpringServerKeys = std::to_array<std::string_view>({"address",
                                                                    "compression",
                                                                    "connection-timeout",
                                                                    "context-parameters",
                                                                    "context-path",
                                                                    "display-name",
                                                                    "error",
                                                                    "forward-headers-strategy",
                                                                    "http2",
                                                                    "jetty",
                                                                    "jsp-servlet",
                                                                    "max-http-header-size",
                                                                    "max-http-post-size",
                                                                    "max-http-request-header-size",
                                                                    "mime-mappings",
                                                                    "netty",
                                                                    "port",
                                                                    "reactive",
                                                                    "server-header",
                                                                    "servlet",
                                                                    "servlet-path",
                                                                    "session",
                                                                    "shutdown",
                                                                    "ssl",
                                                                    "tomcat",
                                                                    "undertow",
                                                                    "use-forward-headers"});

struct Home {
  std::string_view key;
  std::string_view block;
};

// Only keys that no other program is likely to have.
constexpr auto kHomes = std::to_array<Home>({
    {"listen", "`server`"},
    {"config-mode", "`sign`"},
    {"dynamic-salt", "`sign`"},
    {"local-apps", "`sign`"},
    {"secret-key-strategy", "`sign`"},
    {"validate-dynamic-salt-from-database", "`sign`"},
    {"permit-paths", "an app"},
    {"forbidden-paths", "an app"},
    {"daily-limit", "an app"},
    {"with-params", "a route"},
    {"single-use", "a route"},
    {"fixed-salt", "a route"},
});

/// Pasted text brings no-break spaces and full-width colons, which must not hide a key of ours.
std::string letters_of(std::string_view key) {
  std::string letters = relaxed(key);
  std::erase_if(letters, [](char letter) { return !is_alphanumeric(letter); });
  return letters;
}

}  // namespace

bool is_spring_server_key(std::string_view key) {
  return nearest(key, kSpringServerKeys).distance == 0;
}

bool marks_spring_file(std::string_view path) {
  return is_among(relaxed(path),
                  "spring springdoc mybatis mybatisplus eureka feign knife4j server.jetty "
                  "server.servlet server.tomcat server.undertow");
}

bool nearly_spells(std::string_view key, std::span<const std::string_view> ours) {
  const std::string letters = letters_of(key);
  const Nearest near = nearest(letters, ours);
  // Two steps also lead from `sign` to `feign`, and from `routes` to `rules`.
  const bool alike = near.name.size() > 5 && near.name.starts_with(letters.substr(0, 3));
  return near.distance <= (alike ? 2 : 1);
}

std::string_view home_of_stray_key(std::string_view key) {
  const auto home = std::ranges::find(kHomes, letters_of(key),
                                      [](const Home& each) { return relaxed(each.key); });
  return home == kHomes.end() ? std::string_view() : home->block;
}

}  // namespace saltgate::config
