#include "store/sql/catalog/record.hpp"

#include <algorithm>
#include <array>
#include <boost/json/parse.hpp>
#include <boost/json/value.hpp>

#include "core/check.hpp"
#include "text/json_writer.hpp"

namespace saltgate::store::catalog {
namespace {

namespace json = boost::json;

struct DatumWriter {
  std::string operator()(std::monostate /*null*/) const { return "null"; }
  std::string operator()(bool flag) const { return flag ? "true" : "false"; }
  std::string operator()(std::int64_t number) const { return std::to_string(number); }
  std::string operator()(const Words& words) const { return json_array(words, append_json_string); }
  std::string operator()(const std::string& text) const {
    std::string out;
    append_json_string(out, text);
    return out;
  }
};

Datum read_datum(std::string_view name, const json::value& value) {
  if (value.is_null()) {
    return {};
  }
  if (value.is_bool()) {
    return value.get_bool();
  }
  if (value.is_int64()) {
    return value.get_int64();
  }
  if (value.is_string()) {
    return std::string(value.get_string());
  }
  if (!value.is_array() || !std::ranges::all_of(value.get_array(), &json::value::is_string)) {
    throw Error(Error::Cause::invalid,
                concat(excerpt(name),
                       " must be null, true, false, a whole number, text or a list of texts"));
  }
  Words words;
  for (const json::value& word : value.get_array()) {
    // It would be split there, and "/a,/**" would then grant everything.
    if (contains(words.emplace_back(word.get_string()), ',')) {
      throw Error(Error::Cause::invalid,
                  concat(excerpt(name),
                         " has an item with a comma; list each on its own, and "
                         "add a path that holds one as a grant"));
    }
  }
  return words;
}

}  // namespace

std::string_view to_string(Kind kind) {
  return std::array{"app", "route", "grant"}.at(static_cast<std::size_t>(kind));
}

const Datum* Record::find(std::string_view name) const {
  const auto found = std::ranges::find(members, name, &std::pair<std::string, Datum>::first);
  return found == members.end() ? nullptr : &found->second;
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

std::string to_json(const Record& record) {
  std::string out;
  JsonObjectWriter object(out);
  for (const auto& [name, value] : record.members) {
    object.raw(name, std::visit(DatumWriter(), value));
  }
  object.close();
  return out;
}

std::string to_json(const Page& page) {
  std::string out;
  JsonObjectWriter(out)
      .raw("items", json_array(page.items, [](std::string& items,
                                              const Record& item) { items += to_json(item); }))
      .number("total", page.total)
      .close();
  return out;
}

std::string to_json(const Error& error) {
  constexpr std::array kNames{"invalid", "not_found", "conflict", "unavailable"};
  std::string out;
  JsonObjectWriter(out)
      .text("error", kNames.at(static_cast<std::size_t>(error.cause())))
      .text("message", error.what())
      .close();
  return out;
}

Record record_from_json(std::string_view text) {
  boost::system::error_code failure;
  const json::value parsed = json::parse(text, failure);
  if (failure || !parsed.is_object()) {
    throw Error(Error::Cause::invalid, "the changes must be one JSON object");
  }
  Record record;
  for (const auto& member : parsed.get_object()) {
    record.members.emplace_back(member.key(), read_datum(member.key(), member.value()));
  }
  return record;
}

}  // namespace saltgate::store::catalog
