#pragma once

#include <optional>
#include <string_view>

namespace saltgate {

/// The text of a file in this folder.
std::optional<std::string_view> message_file(std::string_view name);

}  // namespace saltgate
