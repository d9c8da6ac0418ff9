#include "config/scalars.hpp"

#include <algorithm>
#include <array>
#include <charconv>

#include "config/address.hpp"
#include "config/file/pasted_text.hpp"
#include "core/check.hpp"
#include "http/settings/limits.hpp"
#include "model/validation.hpp"
#include "text/strings.hpp"

namespace saltgate::config {
namespace {

constexpr std::int64_t kKibibyte = 1024;
constexpr std::int64_t kMebibyte = 1024 * kKibibyte;
constexpr std::int64_t kGibibyte = 1024 * kMebibyte;

struct Unit {
  std::string_view suffix;
  std::int64_t factor;
};

/// Digits and a unit, if the product is within the range.
std::optional<std::int64_t> quantity(std::string_view written, std::initializer_list<Unit> units,
                                     Between range) {
  const std::string_view text = trim(written);
  std::string digits(text.substr(0, text.find_first_not_of("0123456789_")));
  const std::string_view suffix = trim(text.substr(digits.size()));
  std::erase(digits, '_');
  // Some YAML readers take a leading zero for octal.
  if (digits.size() > 1 && digits.front() == '0') {
    throw ConfigError("a leading zero is ambiguous; leave it out");
  }
  std::int64_t count = 0;
  if (std::from_chars(digits.data(), digits.data() + digits.size(), count).ec != std::errc{}) {
    return std::nullopt;
  }
  for (const Unit& unit : units) {
    if (equals_ignoring_case(suffix, unit.suffix) && count <= range.most / unit.factor &&
        count * unit.factor >= range.least) {
      return count * unit.factor;
    }
  }
  return std::nullopt;
}

Millis duration_from(std::string_view text, Millis least) {
  const auto millis = quantity(
      text, {{"", 1}, {"ms", 1}, {"s", kSecond}, {"m", kMinute}, {"h", kHour}, {"d", kDay}},
      {least, 3650 * kDay});
  if (!millis) {
    throw ConfigError(
        concat("must be a duration from ", std::to_string(least),
               "ms to 3650d: whole milliseconds, or with ms, s, m, h or d, as in `30m`"));
  }
  return *millis;
}

std::size_t size_within(const Value& value, Between range, std::string_view problem) {
  const auto bytes = value.parse([&](std::string_view text) {
    return quantity(text,
                    {{"", 1},
                     {"B", 1},
                     {"KB", kKibibyte},
                     {"KiB", kKibibyte},
                     {"MB", kMebibyte},
                     {"MiB", kMebibyte},
                     {"GB", kGibibyte},
                     {"GiB", kGibibyte}},
                    range);
  });
  if (!bytes) {
    value.fail(problem);
  }
  return static_cast<std::size_t>(*bytes);
}

[[noreturn]] void fail_choice(const Value& value, const std::vector<std::string_view>& words) {
  std::string problem = "must be ";
  for (std::size_t index = 0; index < words.size(); ++index) {
    append(problem, index == 0 ? "" : index + 1 == words.size() ? " or " : ", ", words[index]);
  }
  value.fail(problem);
}

/// The core's messages quote the text that they are about.
std::string without_quotation(std::string problem, std::string_view text) {
  const std::string quotation = excerpt(text) + ' ';
  const std::size_t at = problem.find(quotation);
  return at == std::string::npos ? problem : problem.erase(at, quotation.size());
}

Algorithm algorithm_among(const Value& value, std::initializer_list<Algorithm> allowed) {
  const std::optional<Algorithm> named = parse_algorithm(trim(value.text()));
  std::vector<std::string_view> names;
  for (const Algorithm algorithm : allowed) {
    if (named == algorithm) {
      return algorithm;
    }
    names.push_back(to_string(algorithm));
  }
  fail_choice(value, names);
}

}  // namespace

bool boolean(const Value& value) {
  const std::string text = value.text();
  const auto is_written = [&](std::string_view word) {
    return equals_ignoring_case(trim(text), word);
  };
  if (std::ranges::any_of(std::array{"true", "yes", "on", "1"}, is_written)) {
    return true;
  }
  if (std::ranges::none_of(std::array{"false", "no", "off", "0"}, is_written)) {
    value.fail("must be true or false");
  }
  return false;
}

std::int64_t Between::operator()(const Value& value) const {
  const auto number =
      value.parse([&](std::string_view text) { return quantity(text, {{"", 1}}, *this); });
  if (!number) {
    value.fail(concat("must be a whole number from ", std::to_string(least), " to ",
                      std::to_string(most)));
  }
  return *number;
}

Millis parse_duration(std::string_view text) {
  return duration_from(text, 0);
}

Millis duration(const Value& value) {
  return value.parse([](std::string_view text) { return duration_from(text, 1); });
}

Millis duration_or_zero(const Value& value) {
  return value.parse(parse_duration);
}

std::size_t byte_size(const Value& value) {
  return size_within(
      value, {1, kGibibyte},
      "must be a size from 1B to 1GB: whole bytes, or with B, KB, MB or GB, as in `32KB`");
}

std::size_t large_byte_size(const Value& value) {
  return size_within(value, {kMebibyte, 64 * kGibibyte},
                     "must be a size from 1MB to 64GB, as in `256MB`");
}

Secret secret(const Value& value) {
  const std::string text = value.text();
  if (trim(text).empty()) {
    value.fail("is empty; give it a long random value, such as `openssl rand -hex 32` prints");
  }
  if (std::ranges::any_of(text, is_control)) {
    value.fail("holds a line break or another control character; remove it");
  }
  return Secret(text);
}

std::size_t choice(const Value& value, std::initializer_list<std::string_view> words) {
  const std::string written = value.text();
  const std::string_view text = trim(written);
  for (const std::string_view& word : words) {
    if (equals_ignoring_case(text, word)) {
      return static_cast<std::size_t>(&word - words.begin());
    }
  }
  fail_choice(value, words);
}

Algorithm header_algorithm(const Value& value) {
  return algorithm_among(value,
                         {Algorithm::md5, Algorithm::sha1, Algorithm::sha256, Algorithm::sm3});
}

Algorithm app_algorithm(const Value& value) {
  return algorithm_among(
      value, {Algorithm::md5, Algorithm::sha1, Algorithm::sha256, Algorithm::hmac_sha256});
}

std::string identifier(const Value& value) {
  std::string text = value.text();
  value.check(without_quotation(identifier_problem(text), text));
  return text;
}

std::string parse_pattern(std::string_view written) {
  std::string text(trim(written));
  // Two paths run together would match neither, which in `forbidden-paths` opens both.
  const auto holds = [&](std::string_view part) { return text.find(part) != std::string::npos; };
  if (std::ranges::any_of(std::array{" /", ",/", "，", "、", "；", "\u00a0", "\u3000", "\u200b"},
                          holds)) {
    throw ConfigError(
        "holds two paths, or an invisible character; part a list's paths with plain commas");
  }
  if (const std::string problem = pattern_problem(text); !problem.empty()) {
    throw ConfigError(without_quotation(problem, text));
  }
  return text;
}

std::string pattern(const Value& value) {
  std::string text = value.parse(parse_pattern);
  value.note_lookalike(false_pattern_character(text));
  return text;
}

std::string upstream(const Value& value) {
  const std::vector<Value> urls = value.words();
  if (urls.empty()) {
    value.fail("has no value; give it a URL such as http://127.0.0.1:9000");
  }
  if (urls.size() > http::kMostUpstreams) {
    value.fail(concat("is too long; list at most ", std::to_string(http::kMostUpstreams)));
  }
  std::string list;
  for (const Value& url : urls) {
    const std::string entry = url.parse(parse_upstream) + ",";
    if (list.find(entry) != std::string::npos) {
      url.fail("names a server twice; list each once");
    }
    list += entry;
  }
  list.pop_back();
  return list;
}

}  // namespace saltgate::config
