#include "config/blocks/scalars.hpp"

#include <utility>

#include "config/file/pasted_text.hpp"
#include "text/strings.hpp"

namespace saltgate::config {
namespace {

/// A typo here would leave the path open, so a warning is not enough.
void refuse_pasted_characters(const Value& value, std::string_view forbidden_path) {
  for (const auto find : {invisible_character, false_pattern_character, stray_quote}) {
    if (const std::string character = find(forbidden_path); !character.empty()) {
      value.fail(concat("holds ", character,
                        ", so it may forbid nothing; if the path does have it, write `*` for it"));
    }
  }
}

model::Datum read_item(model::Type::Id type, const Value& value, const model::Context& context) {
  if (type == model::Type::label) {
    return value.is_null() ? "" : value.prose();
  }
  if (type == model::Type::count || type == model::Type::duration) {
    in_decimal(value);
  }
  model::Datum item = value.placed([&] { return model::parse_item(type, value.text(), context); });
  if (type == model::Type::forbidden_paths) {
    refuse_pasted_characters(value, std::get<std::string>(item));
  } else if (type == model::Type::pattern || type == model::Type::permitted_paths) {
    value.note_lookalike(false_pattern_character(std::get<std::string>(item)));
  }
  return item;
}

}  // namespace

model::Datum read_value(model::Type::Id type, const Value& value, const model::Context& context) {
  // A secret with no value at all gets the message for that, which tells of quoting.
  const bool of_secrets = type == model::Type::secrets;
  if (!model::is_written_as_list(type) || (of_secrets && value.is_null())) {
    return read_item(type, value, context);
  }
  model::Words items;
  for (const Value& item : of_secrets ? value.items() : value.words()) {
    items.push_back(std::get<std::string>(read_item(type, item, context)));
  }
  return value.placed([&] { return model::join_items(type, std::move(items), context); });
}

bool boolean(const Value& value) {
  return value.parse(model::parse_boolean);
}

Millis duration(const Value& value) {
  return in_decimal(value).parse(model::parse_duration, 1);
}

Millis duration_or_zero(const Value& value) {
  return in_decimal(value).parse(model::parse_duration, 0);
}

Secret secret(const Value& value) {
  return Secret(text_of<model::Type::secret>(value));
}

Value in_decimal(const Value& value) {
  // Some YAML readers take a leading zero for octal.
  const std::string text = replace_all(trim(value.text()), "_", "");
  if (!value.is_quoted() && text.size() > 1 && text[0] == '0' && is_digit(text[1])) {
    value.fail("a leading zero is ambiguous; leave it out");
  }
  return value;
}

}  // namespace saltgate::config
