#include "model/validation.hpp"

#include <algorithm>

#include "core/schemes/registry.hpp"
#include "crypto/ed25519.hpp"
#include "model/pattern.hpp"
#include "text/encoding.hpp"
#include "text/header_names.hpp"

namespace saltgate {
namespace {

std::string variable_problem(std::string_view segment) {
  bool open = false;
  for (const char letter : segment) {
    if (open && letter == ':') {
      return "has a regular expression in a variable, which is not supported; write {name} alone";
    }
    if (open ? contains("{*?", letter) : letter == '}') {
      return "has a misplaced brace or a wildcard in a variable; write {name}, or ** for any depth";
    }
    open = letter == '{' || (open && letter != '}');
  }
  return open ? "has a '{' that is not closed; write {name}" : "";
}

std::string syntax_problem(std::string_view pattern) {
  if (!pattern.starts_with('/')) {
    return "must start with '/'";
  }
  // A wildcard inside a character would match differently once the case is folded.
  if (!is_utf8(pattern)) {
    return "is not UTF-8 text; save it as UTF-8";
  }
  if (std::ranges::any_of(pattern, [](char c) { return is_control(c) || c == ';' || c == '\\'; }) ||
      pattern.ends_with(' ')) {
    return "has a semicolon, a backslash, a control character or a final space; remove it";
  }
  for (std::string_view rest = pattern.substr(1); !rest.empty();) {
    const std::string_view segment = take_until(rest, '/');
    if (segment.empty() || segment == "." || segment == "..") {
      return "has '//' or a '.' or '..' segment, which no request may have; remove it";
    }
    if (std::string problem = variable_problem(segment); !problem.empty()) {
      return problem;
    }
  }
  for (std::size_t at = pattern.find('%'); at < pattern.size() - 2 && pattern.size() > 2;
       at = pattern.find('%', at + 1)) {
    if (hex_byte(pattern[at + 1], pattern[at + 2]) >= 0) {
      return "has a percent escape, but patterns match the decoded path; write the character "
             "itself";
    }
  }
  return {};
}

bool allows_get(const Route& route) {
  return std::ranges::any_of(route.methods,
                             [](const std::string& m) { return m == "GET" || m == "HEAD"; });
}

}  // namespace

std::string pattern_problem(std::string_view pattern) {
  const std::string problem = syntax_problem(pattern);
  return problem.empty() ? problem : concat("the path ", excerpt(pattern), ' ', problem);
}

std::string identifier_problem(std::string_view identifier) {
  if (identifier.empty() || trim(identifier) != identifier ||
      std::ranges::any_of(identifier, is_control)) {
    return concat(excerpt(identifier),
                  " is empty, or has a control character or a space at either end; remove it");
  }
  return {};
}

std::string login_check_problem(std::string_view url) {
  const bool is_web = url.starts_with("http://") || url.starts_with("https://");
  const std::string_view rest = is_web ? url.substr(url.find("//") + 2) : "";
  const std::string_view authority = rest.substr(0, rest.find_first_of("/?"));
  const std::size_t colon =
      authority.find(':', authority.starts_with('[') ? authority.find(']') : 0);
  const std::string_view host = authority.substr(0, colon);
  const std::string_view port =
      colon == std::string_view::npos ? "80" : authority.substr(colon + 1);
  const bool bracketed = host.starts_with('[') && host.ends_with(']');
  const std::string_view name = bracketed ? host.substr(1, host.size() - 2) : host;
  const auto fits_name = [&](char c) {
    return is_alphanumeric(c) || contains(bracketed ? ":." : ".-_", c);
  };
  const auto fits_url = [](char c) { return c > ' ' && c <= '~' && c != '#' && c != '\\'; };
  const bool has_port = !port.empty() && port.front() != '0' &&
                        std::ranges::all_of(port, is_digit) &&
                        (port.size() < 5 || (port.size() == 5 && port <= "65535"));
  if (!name.empty() && has_port && std::ranges::all_of(name, fits_name) &&
      std::ranges::all_of(url, fits_url)) {
    return {};
  }
  return "must be an http or https URL such as http://127.0.0.1:9000/api/me, in ASCII and with no "
         "user, password, space or fragment";
}

std::string app_problem(const App& app) {
  if (std::string problem = identifier_problem(app.code); !problem.empty()) {
    return concat("the app code ", problem);
  }
  if (std::string problem = identifier_problem(app.channel_id);
      !problem.empty() && !app.channel_id.empty()) {
    return concat("the channel ", problem);
  }
  if (!app.public_key.empty()) {
    if (std::string problem = ed25519::public_key_problem(app.public_key); !problem.empty()) {
      return concat("the public key ", problem);
    }
  }
  for (const Grant& grant : app.grants) {
    if (std::string problem = pattern_problem(grant.path); !problem.empty()) {
      return problem;
    }
  }
  return {};
}

std::string route_problem(const Route& route, std::span<const DeclaredScheme> declared) {
  if (std::string problem = pattern_problem(route.path); !problem.empty()) {
    return problem;
  }
  for (const std::string& method : route.methods) {
    if (!is_token(method) ||
        std::ranges::any_of(method, [](char c) { return c >= 'a' && c <= 'z'; })) {
      return concat(excerpt(method), " is no HTTP method; write one such as GET, in upper case");
    }
  }
  if (route.schemes.empty()) {
    return "the route names no scheme; name one, or none for an open route";
  }
  for (const std::string& scheme : route.schemes) {
    if (scheme == kNoScheme && route.schemes.size() > 1) {
      return "the scheme none opens the route to all, so it cannot stand beside another; remove "
             "one";
    }
    if (scheme != kNoScheme && find_scheme(scheme) == nullptr &&
        std::ranges::count(declared, scheme, &DeclaredScheme::name) == 0) {
      return concat(excerpt(scheme), " is no scheme; use ", scheme_names(declared), " or none");
    }
  }
  return {};
}

std::string pattern_shape(std::string_view pattern) {
  std::string shape;
  const Pattern parsed(pattern);
  for (const Pattern::Segment& segment : parsed.segments()) {
    append(shape, '/', segment.glob);
  }
  std::string folded;
  fold_case(shape, folded);
  return folded;
}

bool routes_collide(const Route& first, const Route& second) {
  const bool share_a_method =
      (first.methods.empty() && second.methods.empty()) ||
      (allows_get(first) && allows_get(second)) ||
      std::ranges::find_first_of(first.methods, second.methods) != first.methods.end();
  return share_a_method && pattern_shape(first.path) == pattern_shape(second.path);
}

}  // namespace saltgate
