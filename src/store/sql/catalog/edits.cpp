#include "store/sql/catalog/edits.hpp"

#include <algorithm>
#include <iterator>
#include <limits>

#include "messages/records.hpp"
#include "messages/values.hpp"
#include "store/sql/directory/rows.hpp"
#include "text/encoding.hpp"
#include "text/strings.hpp"

namespace saltgate::store::catalog {
namespace {

using model::ValueError;

/// JSON's own types are only other spellings of the text that the parsers read.
std::string text_of(const Field& field, const Datum& value) {
  if (field.shape() == model::Shape::list && !field.is_secret()) {
    return model::to_text(words_of(field.name, value));
  }
  const bool is_boolean = field.type == Type::boolean;
  if (std::holds_alternative<Words>(value) ||
      (std::holds_alternative<bool>(value) && !is_boolean)) {
    throw ValueError(is_boolean ? msg::value_not_boolean() : msg::value_not_text());
  }
  std::string text = model::to_text(value);
  if (!is_utf8(text) || contains(text, '\0')) {
    throw ValueError(msg::value_not_utf8());
  }
  return text;
}

sql::Value cleared(const Field& field) {
  if (field.column.empty() || field.type == Type::count || field.type == Type::time) {
    return {};
  }
  if (field.type == Type::boolean || field.type == Type::api_type) {
    return field.type == Type::boolean ? 1 : kSignedType;
  }
  // A column of text may be NOT NULL.
  return std::string();
}

Datum parsed(const Field& field, const std::string& text, const model::Context& context) {
  if (field.column.empty() &&
      (field.shape() == model::Shape::text || field.type == Type::schemes)) {
    return sql::parse_setting(field, text, context);
  }
  if (!field.column.empty() && field.type == Type::count) {
    return model::parse_count(text, {1, std::numeric_limits<std::int32_t>::max()});
  }
  Datum value = model::parse(field.type, text, context);
  // A key is looked up as it was typed.
  if (field.type == Type::pattern && value != Datum(text)) {
    throw ValueError(msg::record_space_around());
  }
  return value;
}

sql::Value stored(const Field& field, const Datum& given, const model::Context& context) {
  std::string text = given == Datum() ? "" : text_of(field, given);
  if (given == Datum() ||
      (field.shape() == model::Shape::list && !field.is_secret() && text.empty())) {
    return cleared(field);
  }
  const Datum value = parsed(field, text, context);
  if (!field.column.empty() && field.type == Type::boolean) {
    // A `status` of 1 is the default: enabled, or permitting.
    return std::int64_t{value == field.default_value() ? 1 : 0};
  }
  if (!field.column.empty() && field.shape() == model::Shape::number) {
    return std::get<std::int64_t>(value);
  }
  text = field.type == Type::time ? context.zone.format(std::get<std::int64_t>(value))
                                  : model::to_text(value);
  const auto characters = static_cast<std::size_t>(std::ranges::count_if(
      text, [](char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) != 0x80; }));
  if (characters > field.longest) {
    throw ValueError(msg::record_too_long(characters, field.longest));
  }
  return field.is_secret() ? sql::Value(Secret(text)) : text;
}

Edit check(const Field& field, const Datum& value, const model::Context& context) try {
  return {&field, stored(field, value, context)};
} catch (const ValueError& error) {
  throw invalid(msg::record_bad_value(field.name, error.message()));
}

}  // namespace

std::vector<Edit> check_changes(Kind kind, const Record& changes, const model::Context& context) {
  const std::span<const Field> fields = layout_of(kind).settings();
  std::vector<Edit> edits;
  for (const auto& [name, value] : changes.members) {
    const auto field = std::ranges::find(fields, name, &Field::name);
    if (field == fields.end() || !field->is_stored()) {
      throw invalid(
          msg::record_unknown_member(excerpt(name), layout_of(kind).names_of(&Field::is_stored)));
    }
    edits.push_back(check(*field, value, context));
  }
  return edits;
}

std::vector<Edit> check_new(Kind kind, const Key& key, Record values,
                            const model::Context& context) {
  std::vector<Edit> edits;
  for (const Field& field : layout_of(kind).fields) {
    if (edits.size() < key.size()) {
      edits.push_back(check(field, key[edits.size()], context));
    } else if (!field.column.empty() && values.find(field.name) == nullptr) {
      values.set(field.name, {});
    }
  }
  std::ranges::move(check_changes(kind, values, context), std::back_inserter(edits));
  return edits;
}

Words words_of(std::string_view name, const Datum& value) {
  if (std::holds_alternative<bool>(value) || std::holds_alternative<std::int64_t>(value)) {
    throw invalid(msg::record_bad_value(name, msg::value_not_list()));
  }
  return model::split_list(model::to_text(value));
}

}  // namespace saltgate::store::catalog
