#include "store/redis/url.hpp"

#include <algorithm>
#include <limits>
#include <stdexcept>

#include "base/url.hpp"
#include "text/encoding.hpp"
#include "text/strings.hpp"

namespace saltgate::store::redis {
namespace {

constexpr std::string_view kScheme = "redis://";

[[noreturn]] void fail(std::string_view detail) {
  throw std::invalid_argument(
      concat("must be a URL such as redis://:PASSWORD@HOST:6379/0; ", detail));
}

int number(std::string_view text, int least, int most, std::string_view complaint) {
  const std::optional<int> value = parse_number<int>(text);
  if (!value || *value < least || *value > most) {
    fail(complaint);
  }
  return *value;
}

Secret decoded(std::string_view text) {
  std::string room(text.size(), '\0');
  const auto plain = percent_decode(text, false, room.data());
  if (!plain) {
    fail("write a % in the user or password as %25");
  }
  return Secret(*plain);
}

void read_address(std::string_view text, Url& url) {
  const bool bracketed = text.starts_with('[');
  const std::size_t end = text.find(bracketed ? ']' : ':');
  const std::string_view host = bracketed ? text.substr(1, end - 1) : text.substr(0, end);
  const auto fits = [&](char letter) {
    return is_alphanumeric(letter) || contains(bracketed ? ":.%" : "-._", letter);
  };
  if (host.empty() || !std::ranges::all_of(host, fits) ||
      (bracketed && end == std::string_view::npos)) {
    fail("the host must be one name or address, an IPv6 address in [brackets]");
  }
  url.host = host;
  text.remove_prefix(host.size() + (bracketed ? 2 : 0));
  if (!text.empty()) {
    url.port = static_cast<std::uint16_t>(number(text.starts_with(':') ? text.substr(1) : "", 1,
                                                 65535, "the port must be from 1 to 65535"));
  }
}

}  // namespace

std::string Url::describe() const {
  return concat(join_host(host, port), '/', std::to_string(database));
}

// Not by split_url: a password here may hold anything unescaped, and an IPv6 address a zone.
Url parse_url(std::string_view text) {
  if (!text.starts_with(kScheme)) {
    fail(text.starts_with("rediss://")
             ? "TLS to Redis is not supported, so use a private network or a local TLS tunnel"
             : "begin it with redis://");
  }
  text.remove_prefix(kScheme.size());
  Url url;
  // The last one, so that no piece of a password is ever taken for a host and logged.
  if (const std::size_t at = text.rfind('@'); at != std::string_view::npos) {
    std::string_view account = text.substr(0, at);
    if (!contains(account, ':')) {
      fail("put a colon before the password");
    }
    url.user = decoded(take_until(account, ':')).reveal();
    url.password = decoded(account);
    text.remove_prefix(at + 1);
  }
  if (text.find_first_of("?#") != std::string_view::npos) {
    fail("it takes no options after ? or #");
  }
  read_address(take_until(text, '/'), url);
  if (!text.empty()) {
    url.database =
        number(text, 0, std::numeric_limits<int>::max(), "the database must be a number from 0 up");
  }
  return url;
}

}  // namespace saltgate::store::redis
