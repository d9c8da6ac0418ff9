#include "core/schemes/declared/signed_response.hpp"

#include <algorithm>
#include <array>
#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "core/request/json_reader.hpp"
#include "core/schemes/declared/declaration.hpp"
#include "core/schemes/declared/sorted_scheme.hpp"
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
  Parameter* found = read_json_members(body, kReplyJson, arena, members) == JsonShape::object
                         ? find(members, "code")
                         : nullptr;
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

using Slot = TextTemplate::Slot;

constexpr std::size_t kNowhere = std::string_view::npos;
constexpr std::size_t kDigitsOfSeconds = 10;

bool holds_time(std::string_view text) {
  const auto both = [](char letter, bool /*wanted*/) { return is_digit(letter); };
  return std::search_n(text.begin(), text.end(), kDigitsOfSeconds, true, both) != text.end();
}

/// Whether the signing fields could be among the pairs in `text`.
bool holds_fields(std::string_view text, const SortedRule& rule, bool starts_text) {
  const std::string between = rule.style ? rule.style->between : "=";
  const std::string join = rule.style ? rule.style->after + rule.style->join : "&";
  // Names are sorted and hold no '=', so the first one may not come after any field's.
  const std::string_view first_name =
      starts_text && between == "=" ? text.substr(0, text.find('=')) : "";
  const SortedRule::Fields& fields = rule.fields;
  return std::ranges::all_of(
      std::to_array<std::string_view>({fields.app, fields.channel, fields.time, fields.nonce}),
      [&](std::string_view name) {
        return name.empty() ||
               (first_name <= name &&
                (text.starts_with(concat(name, between)) ||
                 text.find(concat(starts_text ? join : "", name, between)) != kNowhere));
      });
}

bool could_be_signed_by(const SortedRule& rule, std::string_view text, std::string_view app) {
  const std::vector<TextTemplate::Part>& parts = rule.text.parts;
  // Anywhere but at the end, the secret would have to be in the reply.
  if (parts.back().slot != Slot::secret ||
      std::ranges::count(parts, Slot::secret, &TextTemplate::Part::slot) != 1) {
    return false;
  }
  return std::all_of(parts.begin(), parts.end() - 1, [&](const TextTemplate::Part& part) {
    const bool is_first = &part == &parts.front();
    const bool is_last = &part + 1 == &parts.back();
    const auto holds = [&](std::string_view fixed) {
      return is_first ? text.starts_with(fixed)
                      : (is_last ? text.ends_with(fixed) : text.find(fixed) != kNowhere);
    };
    switch (part.slot) {
      case Slot::literal:
        return holds(part.literal);
      case Slot::app:
        return holds(app);
      case Slot::time:
        return holds_time(is_first ? text.substr(0, kDigitsOfSeconds) : text);
      case Slot::params:
        return !rule.fields_in_params || holds_fields(text, rule, is_first);
      default:
        return true;
    }
  });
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
  if (read_json_members(body, kReplyJson, arena, members) != JsonShape::object ||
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

// Only a scheme whose string to sign ends in the secret needs a look.
bool could_pass_for_request(std::string_view pairs, const ResponseKey& key) {
  return could_be_signed_by(appid_scheme().rule(), pairs, key.app) ||
         could_be_signed_by(accesskey_scheme().rule(), pairs, key.app) ||
         std::ranges::any_of(key.declared, [&](const DeclaredScheme& declared) {
           return declared.algorithm == key.algorithm &&
                  could_be_signed_by(rule_of(declared), pairs, key.app);
         });
}

bool is_wrapped_reply(std::string_view text) {
  if (!text.starts_with("code=") && !text.starts_with("data=")) {
    return false;
  }
  // PHP's rule leaves out a nonce of 0.
  if (const std::size_t last = text.rfind('&');
      last != kNowhere && text.substr(last).starts_with("&nonce=")) {
    text = text.substr(0, last);
  }
  return text.ends_with("&msg=ok") || text.ends_with("&msg=error");
}

}  // namespace saltgate
