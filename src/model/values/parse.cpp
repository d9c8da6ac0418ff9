#include "model/values/parse.hpp"

#include <algorithm>
#include <array>
#include <set>
#include <utility>

#include "core/routing/route_check.hpp"
#include "core/schemes/registry.hpp"
#include "crypto/ed25519.hpp"
#include "http/settings/limits.hpp"
#include "messages/values.hpp"
#include "model/validation.hpp"
#include "model/values/address.hpp"
#include "model/values/record.hpp"
#include "text/header_names.hpp"
#include "text/spelling.hpp"
#include "text/strings.hpp"

namespace saltgate::model {
namespace {

constexpr std::array kAppAlgorithms{Algorithm::md5, Algorithm::sha1, Algorithm::sha256,
                                    Algorithm::hmac_sha256};

struct Unit {
  /// With spaces between them. A number alone has the factor 1.
  std::string_view suffixes;
  std::int64_t factor;
};

/// Digits and a unit, if the product is within the range.
std::optional<std::int64_t> quantity(std::string_view written, std::initializer_list<Unit> units,
                                     Range range) {
  const std::string_view text = trim(written);
  std::string digits(text.substr(0, text.find_first_not_of("0123456789_")));
  const std::string suffix = to_lower(trim(text.substr(digits.size())));
  std::erase(digits, '_');
  const auto count = parse_number<std::int64_t>(digits);
  std::int64_t factor = suffix.empty() ? 1 : 0;
  for (const Unit& unit : units) {
    factor = is_among(suffix, unit.suffixes) ? unit.factor : factor;
  }
  return count && factor != 0 && *count <= range.most / factor && *count * factor >= range.least
             ? std::optional(*count * factor)
             : std::nullopt;
}

/// There are at least two `words`, or else the message is for the file alone.
ValueError not_among(std::span<const std::string_view> words) {
  if (words.size() == 1) {
    return file_error(concat("must be ", words.front()));
  }
  Message others = Message::verbatim(words.front());
  for (const std::string_view word : words.subspan(1, words.size() - 2)) {
    others = msg::value_choices(others, word);
  }
  return ValueError(msg::value_not_choice(others, words.back()));
}

std::string parse_level(std::string_view text) {
  const std::string_view word = trim(text);
  const bool is_number = word.size() == 1 && contains("0123", word.front());
  return std::string(
      kLevelNames.at(is_number ? word.front() - '0' : parse_choice(word, kLevelNames)));
}

std::string parse_secret(std::string_view text) {
  if (trim(text).empty()) {
    throw ValueError(
        msg::value_not_secret(),
        "is empty; give it a long random value, such as `openssl rand -hex 32` prints");
  }
  if (std::ranges::any_of(text, is_control)) {
    throw ValueError(msg::value_not_secret(),
                     "holds a line break or another control character; remove it");
  }
  return std::string(text);
}

std::string parse_pattern(std::string_view written) {
  std::string text(trim(written));
  // Two paths run together would match neither, which among forbidden paths opens both.
  const auto holds = [&](std::string_view part) { return text.find(part) != std::string::npos; };
  if (std::ranges::any_of(std::array{" /", ",/", "，", "、", "；", "\u00a0", "\u3000", "\u200b"},
                          holds)) {
    throw ValueError(msg::value_two_paths());
  }
  if (const Phrase problem = pattern_syntax_problem(text)) {
    throw ValueError(msg::value_not_pattern(problem()));
  }
  return text;
}

std::string parse_method(std::string_view text) {
  constexpr auto kUsual =
      std::to_array<std::string_view>({"GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"});
  std::string method = to_upper(text);
  // Any token is a method, but a typo here would leave the real one to a laxer route.
  if (const Nearest near = nearest(method, kUsual); near.distance <= 1 && near.name != method) {
    throw file_error(concat("holds an unknown method; the nearest is ", near.name));
  }
  if (!is_token(method) || is_among(method, "* ALL ANY")) {
    throw file_error("takes methods, parted by commas; for all methods, remove the key");
  }
  return method;
}

std::string parse_scheme(std::string_view text, const Context& context) {
  const Words known = choices_of(Type::schemes, context);
  const auto found = std::ranges::find(known, to_lower(text));
  if (found == known.end()) {
    const std::string names = scheme_names(context.schemes);
    throw ValueError(msg::value_unknown_scheme(excerpt(text), names),
                     msg::value_not_choice(names, kNoScheme).english());
  }
  return *found;
}

std::string join_upstreams(const Words& urls) {
  if (urls.empty()) {
    throw file_error("has no value; give it a URL such as http://127.0.0.1:9000");
  }
  if (urls.size() > http::kMostUpstreams) {
    throw file_error(concat("is too long; list at most ", std::to_string(http::kMostUpstreams)));
  }
  if (std::set(urls.begin(), urls.end()).size() != urls.size()) {
    throw file_error("names a server twice; list each once");
  }
  return to_text(urls);
}

}  // namespace

Datum parse_item(Type::Id type, std::string_view text, const Context& context) {
  switch (type) {
    case Type::boolean:
      return parse_boolean(text);
    case Type::count:
      return parse_count(text, kCalls);
    case Type::api_type:
      return parse_count(text, {1, 3});
    case Type::duration:
      return parse_duration(text, 1);
    case Type::time:
      if (const std::optional<Millis> moment = context.zone.parse(text)) {
        return *moment;
      }
      throw ValueError(msg::value_not_time());
    case Type::level:
      return parse_level(text);
    case Type::algorithm:
      return std::string(saltgate::to_string(parse_algorithm_among(text, kAppAlgorithms)));
    case Type::secret:
    case Type::secrets:
      return parse_secret(text);
    case Type::pattern:
    case Type::permitted_paths:
    case Type::forbidden_paths:
      return parse_pattern(text);
    case Type::origins:
      return parse_origin(text);
    case Type::upstreams:
      return parse_upstream(text);
    case Type::methods:
      return parse_method(text);
    case Type::schemes:
      return parse_scheme(text, context);
    case Type::identifier:
      if (!identifier_problem(text).empty()) {
        const Message problem = msg::identifier_unsound();
        throw ValueError(msg::value_not_identifier(excerpt(text), problem), problem.english());
      }
      break;
    case Type::ed25519_key:
      if (const Message problem = ed25519::public_key_problem(text); !problem.empty()) {
        throw ValueError(problem);
      }
      break;
    case Type::url:
      if (!is_web_url(text)) {
        throw ValueError(msg::value_not_url());
      }
      break;
    case Type::label:
      break;
  }
  return std::string(text);
}

bool is_written_as_list(Type::Id type) {
  return kTypes.at(type).shape == Shape::list || type == Type::upstreams;
}

Datum join_items(Type::Id type, Words items, const Context& context) {
  if (type == Type::upstreams) {
    return join_upstreams(items);
  }
  // An empty list could be taken for "none" as well as for the default.
  constexpr const char* kEmpty = "is empty; name at least one, or remove the key";
  if (type == Type::methods && items.empty()) {
    throw file_error(kEmpty);
  }
  if (type == Type::schemes) {
    if (const Message problem = schemes_problem(items, context.schemes); !problem.empty()) {
      throw ValueError(problem, items.empty() ? kEmpty : problem.english());
    }
  }
  return items;
}

Datum parse(Type::Id type, std::string_view text, const Context& context) {
  // A secret may hold commas, so only the file can list several.
  if (!is_written_as_list(type) || type == Type::secrets) {
    return parse_item(type, text, context);
  }
  Words items = split_list(text);
  for (std::string& item : items) {
    item = std::get<std::string>(parse_item(type, item, context));
  }
  return join_items(type, std::move(items), context);
}

Words choices_of(Type::Id type, const Context& context) {
  Words names;
  if (type == Type::schemes) {
    names = split_list(concat(scheme_names(context.schemes), ',', kNoScheme));
  } else if (type == Type::level) {
    names.assign(kLevelNames.begin(), kLevelNames.end());
  } else if (type == Type::algorithm) {
    for (const Algorithm algorithm : kAppAlgorithms) {
      names.emplace_back(saltgate::to_string(algorithm));
    }
  }
  return names;
}

Words split_list(std::string_view text) {
  Words items;
  while (!text.empty()) {
    if (const std::string_view item = trim(take_until(text, ',')); !item.empty()) {
      items.emplace_back(item);
    }
  }
  return items;
}

bool parse_boolean(std::string_view text) {
  const std::string word = to_lower(trim(text));
  const bool is_true = is_among(word, "true yes on 1");
  if (!is_true && !is_among(word, "false no off 0")) {
    throw ValueError(msg::value_not_boolean());
  }
  return is_true;
}

std::int64_t parse_count(std::string_view text, Range range) {
  if (const auto count = quantity(text, {}, range)) {
    return *count;
  }
  throw ValueError(msg::value_not_count(range.least, range.most),
                   concat("must be a whole number from ", std::to_string(range.least), " to ",
                          std::to_string(range.most)));
}

Millis parse_duration(std::string_view text, Millis least) {
  if (const auto millis =
          quantity(text, {{"ms", 1}, {"s", kSecond}, {"m", kMinute}, {"h", kHour}, {"d", kDay}},
                   {least, 3650 * kDay})) {
    return *millis;
  }
  throw ValueError(msg::value_not_duration(least));
}

std::optional<std::int64_t> parse_size(std::string_view text, Range range) {
  return quantity(text, {{"b", 1}, {"kb kib", 1 << 10}, {"mb mib", 1 << 20}, {"gb gib", 1 << 30}},
                  range);
}

std::size_t parse_choice(std::string_view text, std::span<const std::string_view> words) {
  const auto found = std::ranges::find(words, to_lower(trim(text)));
  if (found == words.end()) {
    throw not_among(words);
  }
  return static_cast<std::size_t>(found - words.begin());
}

Algorithm parse_algorithm_among(std::string_view text, std::span<const Algorithm> allowed) {
  const std::optional<Algorithm> named = parse_algorithm(trim(text));
  std::vector<std::string_view> names;
  for (const Algorithm algorithm : allowed) {
    if (named == algorithm) {
      return algorithm;
    }
    names.push_back(saltgate::to_string(algorithm));
  }
  throw not_among(names);
}

}  // namespace saltgate::model
