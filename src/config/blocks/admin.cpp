#include <algorithm>

#include "config/address.hpp"
#include "config/blocks/blocks.hpp"
#include "config/blocks/tls.hpp"
#include "config/scalars.hpp"
#include "text/strings.hpp"

namespace saltgate::config {
namespace {

constexpr std::size_t kShortestToken = 32;
constexpr std::string_view kCure = "make one with `openssl rand -hex 32`";

Secret token(const Value& value) {
  Secret token = secret(value);
  if (token.reveal().size() < kShortestToken) {
    value.fail(concat("is shorter than ", std::to_string(kShortestToken), " characters; ", kCure));
  }
  if (!std::ranges::all_of(token.reveal(), [](char each) { return each > ' ' && each <= '~'; })) {
    value.fail(concat("goes in a header, so must be ASCII without spaces; ", kCure));
  }
  return token;
}

}  // namespace

Admin read_admin(const Value& block) {
  Admin admin;
  block.read({
      {"listen", [&](const Value& value) { admin.listen = value.parse(parse_listen); }},
      {"tls", into(admin.tls, read_tls)},
      {"token", into(admin.token, token)},
  });
  if (admin.token.empty()) {
    block.fail(concat("needs a `token`; ", kCure));
  }
  return admin;
}

}  // namespace saltgate::config
