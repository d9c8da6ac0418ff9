#include "core/schemes/declared/signed_response.hpp"

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "core/request/json_reader.hpp"
#include "core/schemes/declared/presets.hpp"
#include "core/schemes/declared/reply_reading.hpp"
#include "text/java_number.hpp"
#include "text/json_writer.hpp"

namespace saltgate {
namespace {

using Kind = Parameter::Kind;
using Members = std::vector<Parameter>;

constexpr JsonOptions kReplyJson{.max_depth = 512, .max_members = 100'000, .keep_nested = true};

/// Sorts by name in place, and notes each member's place.
void sort_by_name(Members& members) {
  std::uint32_t position = 0;
  for (Parameter& member : members) {
    member.position = position++;
  }
  std::ranges::sort(members, {}, &Parameter::name);
}

bool read_object(std::string_view body, TextArena& arena, Members& members) {
  return read_json_members(body, kReplyJson, arena, members) == JsonShape::object;
}

bool repeats_a_name(const Members& by_name) {
  return std::ranges::adjacent_find(by_name, {}, &Parameter::name) != by_name.end();
}

Parameter* find(Members& members, std::string_view name) {
  const auto found = std::ranges::find(members, name, &Parameter::name);
  return found == members.end() ? nullptr : &*found;
}

void remove(Members& members, std::string_view name) {
  std::erase_if(members, [&](const Parameter& member) { return member.name == name; });
}

std::string_view message_for(std::string_view code) {
  return code == "0" ? "ok" : "error";
}

/// The deployed clients read `msg`, which Spring upstreams call `message`.
void supply_msg(Members& members, std::string_view code) {
  const auto present = [&](std::string_view name) {
    const Parameter* member = find(members, name);
    return member != nullptr && member->kind != Kind::null ? member : nullptr;
  };
  const Parameter* message = present("message");
  if (present("msg") == nullptr && (message != nullptr || code != "0")) {
    const std::string_view text = message != nullptr ? message->value : message_for(code);
    remove(members, "msg");
    members.push_back({"msg", text});
  }
}

/// Takes over a reply that already has one integer `code`, and returns that.
std::optional<std::string_view> adopt(std::string_view body, TextArena& arena, Members& members) {
  Parameter* found = read_object(body, arena, members) ? find(members, "code") : nullptr;
  if (found == nullptr || found->kind != Kind::number || is_decimal(found->value)) {
    return std::nullopt;
  }
  if (found->value == "200") {
    found->value = "0";
  }
  const std::string_view code = found->value;
  sort_by_name(members);
  if (repeats_a_name(members)) {
    return std::nullopt;
  }
  std::ranges::sort(members, {}, &Parameter::position);
  // Clients would spell these their own way once parsed, so they travel as text.
  for (Parameter& member : members) {
    if (member.kind == Kind::nested || (member.kind == Kind::number && is_decimal(member.value))) {
      member.kind = Kind::text;
    }
  }
  remove(members, "nonce");
  remove(members, "sign");
  supply_msg(members, code);
  return code;
}

// Replies may be large, so each text gets its room at once and is never copied to grow.
std::string pairs_of(const Members& by_name, const Dialect& dialect) {
  std::size_t size = 0;
  for (const Parameter& member : by_name) {
    size += member.name.size() + member.value.size() + 2;
  }
  std::string pairs;
  pairs.reserve(size);
  write_pairs(pairs, by_name, dialect);
  return pairs;
}

std::size_t most_json_bytes(std::string_view text) {
  std::size_t size = text.size() + 2;
  for (const char letter : text) {
    size += is_control(letter) ? 5 : static_cast<std::size_t>(letter == '"' || letter == '\\');
  }
  return size;
}

std::string to_json(const Members& members) {
  constexpr std::size_t kAroundMember = sizeof ":null,";
  std::size_t size = 0;
  for (const Parameter& member : members) {
    size += most_json_bytes(member.name) + most_json_bytes(member.value) + kAroundMember;
  }
  std::string json;
  json.reserve(size);
  JsonObjectWriter writer(json);
  for (const Parameter& member : members) {
    if (member.kind == Kind::text) {
      writer.text(member.name, member.value);
    } else {
      writer.raw(member.name, member.kind == Kind::null ? "null" : member.value);
    }
  }
  writer.close();
  return json;
}

Digest signature_of(std::string_view pairs, const ResponseKey& key) {
  return digest(key.algorithm, appid_scheme().message(pairs, key.secret), key.secret);
}

enum class Form { adopted, wrapped };

/// Nothing for adopted members that could pass for a request's.
std::optional<std::string> sign_members(Members members, Form form, const ResponseKey& key) {
  members.push_back({"nonce", key.nonce});
  sort_by_name(members);
  std::string signature;
  if (const std::string pairs = pairs_of(members, *key.dialect);
      form == Form::wrapped || !could_pass_for_request(pairs, key)) {
    signature = to_hex(signature_of(pairs, key).bytes(), key.dialect->upper_case_hex);
  } else {
    return std::nullopt;
  }
  std::ranges::sort(members, {}, &Parameter::position);
  members.push_back({"sign", signature});
  return to_json(members);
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
  return *sorted_state(inspection).dialect;
}

std::optional<std::string> sign_response(const ResponseKey& key, int status,
                                         std::string_view body) {
  if (!is_utf8(body) || !is_utf8(key.nonce)) {
    return std::nullopt;
  }
  std::string code = status / 100 == 2 ? "0" : std::to_string(status);
  TextArena arena;
  if (Members members; const auto own = adopt(body, arena, members)) {
    if (auto json = sign_members(std::move(members), Form::adopted, key)) {
      return json;
    }
    // A failure that the upstream sent with 200 must not turn into a success.
    code = *own;
  }
  arena.clear();
  return sign_members({{"code", code, Kind::number}, {"msg", message_for(code)}, {"data", body}},
                      Form::wrapped, key);
}

bool is_signed_response(const ResponseKey& key, std::string_view body) {
  TextArena arena;
  Members members;
  // The gateway sends no nested value, and one added on the way would not be signed.
  if (!read_object(body, arena, members) ||
      std::ranges::count(members, Kind::nested, &Parameter::kind) != 0) {
    return false;
  }
  sort_by_name(members);
  const Parameter* nonce = find(members, "nonce");
  const Parameter* signature = find(members, "sign");
  // Without the check for `code`, the request's own fields would pass for its response.
  if (repeats_a_name(members) || nonce == nullptr || nonce->value != key.nonce ||
      signature == nullptr || find(members, "code") == nullptr) {
    return false;
  }
  const Digest sent = Digest::from_hex(signature->value);
  remove(members, "sign");
  return signature_of(pairs_of(members, *key.dialect), key).matches(sent);
}

}  // namespace saltgate
