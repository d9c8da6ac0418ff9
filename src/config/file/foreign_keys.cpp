#include "config/file/foreign_keys.hpp"

#include <string>

#include "model/fields.hpp"
#include "text/spelling.hpp"
#include "text/strings.hpp"

namespace saltgate::config {
namespace {

// Of Spring Boot 1 to 3.
constexpr std::string_view kSpringServerKeys =
    "address compression connection-timeout context-parameters context-path display-name error "
    "forward-headers-strategy http2 jetty jsp-servlet max-http-header-size max-http-post-size "
    "max-http-request-header-size mime-mappings netty port reactive server-header servlet "
    "servlet-path session shutdown ssl tomcat undertow use-forward-headers";

/// Pasted text brings no-break spaces and full-width colons, which must not hide a key of ours.
std::string letters_of(std::string_view key) {
  std::string letters = relaxed(key);
  std::erase_if(letters, [](char letter) { return !is_alphanumeric(letter); });
  return letters;
}

}  // namespace

bool is_spring_server_key(std::string_view key) {
  return is_among(relaxed(key), relaxed(kSpringServerKeys));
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
  // Only keys that no other program is likely to have.
  const std::string letters = letters_of(key);
  for (const model::Kind kind : {model::Kind::app, model::Kind::route}) {
    for (const model::Field& field : layout_of(kind).fields) {
      if (field.has(model::kOursAlone) && relaxed(field.name) == letters) {
        return kind == model::Kind::app ? "an app" : "a route";
      }
    }
  }
  if (is_among(letters, relaxed("config-mode dynamic-salt local-apps secret-key-strategy "
                                "validate-dynamic-salt-from-database"))) {
    return "`sign`";
  }
  return letters == "listen" ? "`server`" : "";
}

}  // namespace saltgate::config
