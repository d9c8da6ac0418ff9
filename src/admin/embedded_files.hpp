#pragma once

#include <optional>
#include <string_view>

namespace saltgate::admin {

// The bytes of a file that the build compiles in; nothing for any other name.

std::optional<std::string_view> console_file(std::string_view name);
std::optional<std::string_view> document(std::string_view name);

}  // namespace saltgate::admin
