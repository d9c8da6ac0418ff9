#include "store/sql/directory/settings.hpp"

#include <algorithm>

#include "messages/records.hpp"
#include "text/strings.hpp"

namespace saltgate::store::sql {
namespace {

/// Format 1 lets a row hold such text even if no browser could send it, so it disables no app.
bool looks_like_origin(std::string_view text) {
  const bool secure = text.starts_with("https://");
  if (!secure && !text.starts_with("http://")) {
    return false;
  }
  text.remove_prefix(text.find("//") + 2);
  return !text.empty() && !text.ends_with(secure ? ":443" : ":80") &&
         std::ranges::all_of(text, [](char c) {
           return (is_alphanumeric(c) && c == ascii_lower(c)) || contains(".-_:[]", c);
         });
}

}  // namespace

model::Datum parse_setting(const model::Field& field, std::string_view text,
                           const model::Context& context) {
  if (field.type == model::Type::origins &&
      std::ranges::all_of(model::split_list(text), looks_like_origin)) {
    return model::split_list(text);
  }
  const bool of_schemes = field.type == model::Type::schemes;
  model::Datum value;
  try {
    value = model::parse(field.type, text, context);
  } catch (const model::ValueError& error) {
    throw model::ValueError(of_schemes ? msg::setting_scheme_wrong(error.message())
                                       : msg::setting_wrong(field.name, error.message()));
  }
  // `api_type` alone opens a route, and one with this setting is signed whatever its `api_type`.
  if (of_schemes && value == model::Datum(model::Words{"none"})) {
    throw model::ValueError(msg::setting_wrong(field.name, msg::setting_scheme_none()));
  }
  return value;
}

}  // namespace saltgate::store::sql
