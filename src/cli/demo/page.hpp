#pragma once

#include <optional>
#include <string_view>

namespace saltgate::cli::demo {

/// The bytes of a file of page/, which the build compiles in; nothing for an unknown name.
std::optional<std::string_view> page_file(std::string_view name);

}  // namespace saltgate::cli::demo
