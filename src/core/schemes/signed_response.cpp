#include "core/schemes/signed_response.hpp"

#include <algorithm>
#include <vector>

#include "core/java_number.hpp"
#include "core/json_reader.hpp"
#include "core/json_writer.hpp"
#include "core/schemes/presets.hpp"

namespace saltgate {
namespace {

using Kind = Parameter::Kind;
using Members = std::vector<Parameter>;

constexpr JsonOptions kReplyJson{.max_depth = 512, .max_members = 100'000, .keep_nested = true};

Members sorted(Members members) {
  std::ranges::sort(members, {}, &Parameter::name);
  return members;
}

bool read_object(std::string_view body, TextArena& arena, Members& members) {
  if (read_json_members(body, kReplyJson, arena, members) != JsonShape::object) {
    return false;
  }
  const Members by_name = sorted(members);
  return std::ranges::adjacent_find(by_name, {}, &Parameter::name) == by_name.end();
}

Parameter* find(Members& members, std::string_view name) {
  const auto found = std::ranges::find(members, name, &Parameter::name);
  return found == members.end() ? nullptr : &*found;
}

void remove(Members& members, std::string_view name) {
  std::erase_if(members, [&](const Parameter& member) { return member.name == name; });
}

/// Takes over a reply that already has an integer `code`.
bool adopt(std::string_view body, TextArena& arena, Members& members) {
  Parameter* code = read_object(body, arena, members) ? find(members, "code") : nullptr;
  if (code == nullptr || code->kind != Kind::number || is_decimal(code->value)) {
    return false;
  }
  if (code->value == "200") {
    code->value = "0";
  }
  // Clients would spell these their own way once parsed, so they travel as text.
  for (Parameter& member : members) {
    if (member.kind == Kind::nested || (member.kind == Kind::number && is_decimal(member.value))) {
      member.kind = Kind::text;
    }
  }
  remove(members, "nonce");
  remove(members, "sign");
  return true;
}

std::string signature_of(const Members& members, const ResponseKey& key) {
  return appid_scheme().signature_of(sorted(members), *key.dialect, key.algorithm, key.secret);
}

}  // namespace

const Dialect& response_dialect(const Inspection& inspection) {
  const std::string_view hex = inspection.credentials.signature;
  const std::size_t letter = hex.find_first_not_of("0123456789");
  for (const Dialect& dialect : appid_scheme().rule().dialects) {
    if (letter != std::string_view::npos &&
        dialect.upper_case_hex == (hex[letter] != ascii_lower(hex[letter]))) {
      return dialect;
    }
  }
  return *inspection.dialect;
}

std::optional<std::string> sign_response(const ResponseKey& key, int status,
                                         std::string_view body) {
  if (!is_utf8(body) || !is_utf8(key.nonce)) {
    return std::nullopt;
  }
  TextArena arena;
  Members members;
  if (!adopt(body, arena, members)) {
    const bool success = status / 100 == 2;
    members = {{"code", success ? "0" : arena.keep(std::to_string(status)), Kind::number},
               {"msg", success ? "ok" : "error"},
               {"data", body}};
  }
  members.push_back({"nonce", key.nonce});

  std::string json;
  JsonObjectWriter writer(json);
  for (const Parameter& member : members) {
    if (member.kind == Kind::text) {
      writer.text(member.name, member.value);
    } else {
      writer.raw(member.name, member.kind == Kind::null ? "null" : member.value);
    }
  }
  writer.text("sign", signature_of(members, key)).close();
  return json;
}

bool is_signed_response(const ResponseKey& key, std::string_view body) {
  TextArena arena;
  Members members;
  // The gateway sends no nested value, and one added on the way would not be signed.
  if (!read_object(body, arena, members) ||
      std::ranges::count(members, Kind::nested, &Parameter::kind) != 0) {
    return false;
  }
  const Parameter* nonce = find(members, "nonce");
  const Parameter* signature = find(members, "sign");
  // Without the check for `code`, the request's own fields would pass for its response.
  if (nonce == nullptr || nonce->value != key.nonce || signature == nullptr ||
      find(members, "code") == nullptr) {
    return false;
  }
  const Digest sent = Digest::from_hex(signature->value);
  remove(members, "sign");
  return Digest::from_hex(signature_of(members, key)).matches(sent);
}

}  // namespace saltgate
