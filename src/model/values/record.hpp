#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/time_zone.hpp"
#include "core/routing/route_rule.hpp"
#include "model/fields.hpp"

// Apps, routes and grants as they are shown. Scripts rely on the members' names.
namespace saltgate::model {

/// An app, a route or a grant, or changes to one: named values, in order. In a change, null clears,
/// and any value may be given as text.
struct Record {
  std::vector<std::pair<std::string, Datum>> members;

  /// Null if there is no such member.
  [[nodiscard]] const Datum* find(std::string_view name) const;
  /// Empty unless the member is text.
  [[nodiscard]] std::string text(std::string_view name) const;
  void set(std::string_view name, Datum value);
  /// Removes a member and returns its value, which is null if there was none.
  Datum take(std::string_view name);

  /// Adds a setting as it is shown: a time in `zone`, and of a secret at most whether it is set.
  void show(const Field& field, Datum value, const TimeZone& zone);
};

std::string to_json(const Datum& value);
std::string to_json(const Record& record);

/// The text that `parse` reads back, with `separator` between the items of a list.
std::string to_text(const Datum& value, std::string_view separator = ",");

/// The next three give every setting as it takes effect.
Record describe(const App& app, const Policy& policy, const TimeZone& zone, Millis now);
Record describe(const RouteRule& rule, const TimeZone& zone);
Record describe(const Grant& grant, const std::string& app_code, const TimeZone& zone);

}  // namespace saltgate::model
