#pragma once

#include <optional>
#include <string_view>

namespace saltgate::admin {

/// The bytes of a file of console/, which the build compiles in; nothing for an unknown name.
std::optional<std::string_view> console_file(std::string_view name);

}  // namespace saltgate::admin
