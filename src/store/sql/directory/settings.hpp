#pragma once

#include <string_view>

#include "model/values/parse.hpp"

namespace saltgate::store::sql {

/// Reads the value of a row of saltgate_app_settings or saltgate_route_settings. Throws
/// model::ValueError, which names the setting.
model::Datum parse_setting(const model::Field& field, std::string_view text,
                           const model::Context& context);

}  // namespace saltgate::store::sql
