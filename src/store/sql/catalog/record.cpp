#include "store/sql/catalog/record.hpp"

#include <algorithm>
#include <array>
#include <boost/json/parse.hpp>
#include <boost/json/value.hpp>

#include "messages/records.hpp"
#include "text/strings.hpp"

namespace saltgate::store::catalog {
namespace {

namespace json = boost::json;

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
    throw invalid(msg::record_bad_member(excerpt(name)));
  }
  Words words;
  for (const json::value& word : value.get_array()) {
    // It would be split there, and "/a,/**" would then grant everything.
    if (contains(words.emplace_back(word.get_string()), ',')) {
      throw invalid(msg::record_comma_in_item(excerpt(name)));
    }
  }
  return words;
}

}  // namespace

std::string page_json(const Words& items, std::int64_t total) {
  return concat(R"({"items":[)", model::to_text(items), R"(],"total":)", std::to_string(total),
                '}');
}

std::string to_json(const Page& page) {
  Words items;
  for (const Record& item : page.items) {
    items.push_back(to_json(item));
  }
  return page_json(items, page.total);
}

std::string_view Error::name() const {
  constexpr std::array kNames{"invalid", "not_found", "conflict", "unavailable"};
  return kNames.at(static_cast<std::size_t>(cause_));
}

std::string to_json(const Error& error) {
  return to_json(
      Record{{{"error", std::string(error.name())}, {"message", error.message().english()}}});
}

Record record_from_json(std::string_view text) {
  boost::system::error_code failure;
  const json::value parsed = json::parse(text, failure);
  if (failure || !parsed.is_object()) {
    throw invalid(msg::record_not_object());
  }
  Record record;
  for (const auto& member : parsed.get_object()) {
    record.members.emplace_back(member.key(), read_datum(member.key(), member.value()));
  }
  return record;
}

}  // namespace saltgate::store::catalog
