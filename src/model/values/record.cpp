#include "model/values/record.hpp"

#include <algorithm>

#include "core/issue/rights.hpp"
#include "text/json_writer.hpp"
#include "text/strings.hpp"

namespace saltgate::model {
namespace {

template <typename Owner>
Record describe_fields(Kind kind, const Owner& owner, const TimeZone& zone) {
  Record record;
  for (const Field& field : layout_of(kind).fields) {
    record.show(field, field.get(owner), zone);
  }
  return record;
}

}  // namespace

const Datum* Record::find(std::string_view name) const {
  const auto found = std::ranges::find(members, name, &std::pair<std::string, Datum>::first);
  return found == members.end() ? nullptr : &found->second;
}

std::string Record::text(std::string_view name) const {
  const auto* found = std::get_if<std::string>(find(name));
  return found == nullptr ? "" : *found;
}

void Record::set(std::string_view name, Datum value) {
  const auto found = std::ranges::find(members, name, &std::pair<std::string, Datum>::first);
  if (found == members.end()) {
    members.emplace_back(name, std::move(value));
  } else {
    found->second = std::move(value);
  }
}

Datum Record::take(std::string_view name) {
  const Datum* found = find(name);
  Datum value = found == nullptr ? Datum() : *found;
  std::erase_if(members, [&](const auto& member) { return member.first == name; });
  return value;
}

void Record::show(const Field& field, Datum value, const TimeZone& zone) {
  const auto* number = std::get_if<std::int64_t>(&value);
  if (field.type == Type::secret) {
    set(concat("has-", field.name), value != Datum());
  } else if (field.type == Type::time && number != nullptr) {
    set(field.name, zone.format(*number));
  } else if (!field.is_secret()) {
    set(field.name, std::move(value));
  }
}

std::string to_json(const Datum& value) {
  if (const auto* words = std::get_if<Words>(&value)) {
    return json_array(*words, append_json_string);
  }
  if (const auto* text = std::get_if<std::string>(&value)) {
    std::string out;
    append_json_string(out, *text);
    return out;
  }
  return value == Datum() ? "null" : to_text(value);
}

std::string to_json(const Record& record) {
  std::string out;
  JsonObjectWriter object(out);
  for (const auto& [name, value] : record.members) {
    object.raw(name, to_json(value));
  }
  object.close();
  return out;
}

std::string to_text(const Datum& value, std::string_view separator) {
  if (const auto* flag = std::get_if<bool>(&value)) {
    return *flag ? "true" : "false";
  }
  if (const auto* number = std::get_if<std::int64_t>(&value)) {
    return std::to_string(*number);
  }
  std::string text = std::holds_alternative<std::string>(value) ? std::get<std::string>(value) : "";
  if (const auto* words = std::get_if<Words>(&value)) {
    for (const std::string& word : *words) {
      append(text, text.empty() ? "" : separator, word);
    }
  }
  return text;
}

Record describe(const App& app, const Policy& policy, const TimeZone& zone, Millis now) {
  Record record = describe_fields(Kind::app, app, zone);
  record.set("front-end", IssuingRights(app, policy).is_front_end(now));
  return record;
}

Record describe(const RouteRule& rule, const TimeZone& zone) {
  Route route = rule.route;
  route.level = rule.level;
  route.with_params = rule.with_params;
  route.single_use = rule.single_use;
  route.strict = rule.strict;
  return describe_fields(Kind::route, route, zone);
}

Record describe(const Grant& grant, const std::string& app_code, const TimeZone& zone) {
  Record record = describe_fields(Kind::grant, grant, zone);
  record.set("app-code", app_code);
  return record;
}

}  // namespace saltgate::model
