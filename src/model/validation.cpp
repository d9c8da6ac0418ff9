#include "model/validation.hpp"

#include <algorithm>

#include "crypto/ed25519.hpp"
#include "messages/values.hpp"
#include "model/pattern.hpp"
#include "text/encoding.hpp"
#include "text/strings.hpp"

namespace saltgate {
namespace {

Phrase variable_problem(std::string_view segment) {
  bool open = false;
  for (const char letter : segment) {
    if (open && letter == ':') {
      return msg::pattern_has_regex;
    }
    if (open ? contains("{*?", letter) : letter == '}') {
      return msg::pattern_misplaced_brace;
    }
    open = letter == '{' || (open && letter != '}');
  }
  return open ? msg::pattern_unclosed_brace : nullptr;
}

bool allows_get(const Route& route) {
  return std::ranges::any_of(route.methods,
                             [](const std::string& m) { return m == "GET" || m == "HEAD"; });
}

}  // namespace

Phrase pattern_syntax_problem(std::string_view pattern) {
  if (!pattern.starts_with('/')) {
    return msg::pattern_needs_slash;
  }
  // A wildcard inside a character would match differently once the case is folded.
  if (!is_utf8(pattern)) {
    return msg::pattern_not_utf8;
  }
  if (std::ranges::any_of(pattern, [](char c) { return is_control(c) || c == ';' || c == '\\'; }) ||
      pattern.ends_with(' ')) {
    return msg::pattern_bad_character;
  }
  for (std::string_view rest = pattern.substr(1); !rest.empty();) {
    const std::string_view segment = take_until(rest, '/');
    if (segment.empty() || segment == "." || segment == "..") {
      return msg::pattern_bad_segment;
    }
    if (const Phrase problem = variable_problem(segment)) {
      return problem;
    }
  }
  for (std::size_t at = 0; at + 2 < pattern.size(); ++at) {
    if (pattern[at] == '%' && hex_byte(pattern[at + 1], pattern[at + 2]) >= 0) {
      return msg::pattern_has_escape;
    }
  }
  return nullptr;
}

std::string pattern_problem(std::string_view pattern) {
  const Phrase problem = pattern_syntax_problem(pattern);
  return problem == nullptr ? "" : concat("the path ", excerpt(pattern), ' ', problem().english());
}

std::string identifier_problem(std::string_view identifier) {
  const bool is_sound = !identifier.empty() && trim(identifier) == identifier &&
                        std::ranges::none_of(identifier, is_control);
  return is_sound ? "" : concat(excerpt(identifier), ' ', msg::identifier_unsound().english());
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
    if (std::string problem = ed25519::public_key_problem(app.public_key).english();
        !problem.empty()) {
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
