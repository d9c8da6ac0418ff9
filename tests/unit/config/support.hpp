#pragma once

#include <gtest/gtest.h>

#include <exception>
#include <map>
#include <string>
#include <string_view>
#include <utility>

#include "config/load.hpp"

namespace saltgate::config {

using Variables = std::map<std::string, std::string>;

inline Environment environment_of(Variables variables) {
  return [all = std::move(variables)](const std::string& name) -> std::optional<std::string> {
    const auto found = all.find(name);
    return found == all.end() ? std::nullopt : std::optional(found->second);
  };
}

inline Settings load(std::string_view yaml, Variables variables = {}) {
  return load_text(yaml, "app.yml", environment_of(std::move(variables))).settings;
}

template <typename Action>
std::string error_from(const Action& action) {
  try {
    action();
  } catch (const std::exception& error) {
    return error.what();
  }
  return "no error";
}

inline std::string error_of(std::string_view yaml, const Variables& variables = {}) {
  return error_from([&] { load(yaml, variables); });
}

/// Whether the message starts with `place` and holds `cause`.
inline testing::AssertionResult says(const std::string& message, std::string_view place,
                                     std::string_view cause) {
  if (message.starts_with(place) && message.find(cause) != std::string::npos) {
    return testing::AssertionSuccess();
  }
  return testing::AssertionFailure()
         << "expected `" << place << "` and `" << cause << "` in: " << message;
}

/// A file whose one app has this on line 4.
inline std::string with_secret(std::string_view written) {
  return "sign:\n  local-apps:\n    - app-code: a\n      secret-key: " + std::string(written) +
         "\n";
}

inline std::string first_secret(const Settings& settings) {
  return std::string(settings.apps.at(0).keys.at(0).secret.reveal());
}

}  // namespace saltgate::config
