#pragma once

#include <algorithm>
#include <concepts>
#include <optional>

#include "model/fields.hpp"

// How a Datum gets into and out of a member, by the member's C++ type. For fields.cpp alone.
namespace saltgate::model {

template <typename Value>
constexpr Shape kShapeOf = std::same_as<Value, bool> ? Shape::boolean
                           : std::integral<Value>    ? Shape::number
                                                     : Shape::text;
template <typename Value>
constexpr Shape kShapeOf<std::optional<Value>> = kShapeOf<Value>;
template <typename Item>
constexpr Shape kShapeOf<std::vector<Item>> = Shape::list;

template <typename Value>
Datum to_datum(const Value& value) {
  if constexpr (requires { value.has_value(); }) {
    return value ? to_datum(*value) : Datum();
  } else if constexpr (std::same_as<Value, Level>) {
    return std::string(kLevelNames.at(static_cast<std::size_t>(value)));
  } else if constexpr (std::same_as<Value, Algorithm>) {
    return std::string(saltgate::to_string(value));
  } else if constexpr (std::same_as<Value, Secret>) {
    return to_datum(std::string(value.reveal()));
  } else if constexpr (std::same_as<Value, std::vector<Key>>) {
    Words secrets(value.size());
    std::ranges::transform(value, secrets.begin(),
                           [](const Key& key) { return key.secret.reveal(); });
    return secrets;
  } else if constexpr (std::same_as<Value, std::string>) {
    return value.empty() ? Datum() : value;
  } else {
    return value;
  }
}

template <typename Value>
void from_datum(const Datum& datum, Value& value) {
  if constexpr (requires { value.has_value(); }) {
    from_datum(datum, value.emplace());
  } else if constexpr (std::same_as<Value, Level>) {
    value = static_cast<Level>(std::ranges::find(kLevelNames, std::get<std::string>(datum)) -
                               kLevelNames.begin());
  } else if constexpr (std::same_as<Value, Algorithm>) {
    value = parse_algorithm(std::get<std::string>(datum)).value_or(value);
  } else if constexpr (std::same_as<Value, Secret>) {
    value = Secret(std::get<std::string>(datum));
  } else if constexpr (std::same_as<Value, std::vector<Key>>) {
    for (const std::string& secret : std::get<Words>(datum)) {
      value.push_back({Secret(secret)});
    }
  } else {
    value = std::get<Value>(datum);
  }
}

template <auto Pointer, typename Owner, typename Value>
constexpr Accessor<Owner> accessor_of(Value Owner::* /*pointer*/) {
  Accessor<Owner> accessor{
      kShapeOf<Value>, [](const Owner& owner) { return to_datum(owner.*Pointer); },
      [](Owner& owner, const Datum& datum) { from_datum(datum, owner.*Pointer); }};
  if constexpr (!std::same_as<Value, Secret> && !std::same_as<Value, std::vector<Key>>) {
    accessor.same = [](const Owner& one, const Owner& other) {
      return one.*Pointer == other.*Pointer;
    };
  }
  return accessor;
}

template <auto Pointer>
constexpr auto kMember = accessor_of<Pointer>(Pointer);

/// The paths of an app's grants that permit, or of those that forbid. Setting them adds grants.
template <bool Forbids>
constexpr Accessor<App> kGrantPaths{Shape::list,
                                    [](const App& app) -> Datum {
                                      Words paths;
                                      for (const Grant& grant : app.grants) {
                                        if (grant.forbids == Forbids) {
                                          paths.push_back(grant.path);
                                        }
                                      }
                                      return paths;
                                    },
                                    [](App& app, const Datum& paths) {
                                      for (const std::string& path : std::get<Words>(paths)) {
                                        app.grants.push_back({path, Forbids});
                                      }
                                    }};

}  // namespace saltgate::model
