#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "core/text.hpp"
#include "saltgate/refusal.hpp"

namespace saltgate {

/// The result of one check: empty when the request passed it.
using Check = std::optional<Refusal>;

template <typename... Parts>
Refusal refuse(Error error, const Parts&... message) {
  return {error, concat(message...)};
}

/// A caller's text for a message: in quotes, and cut short if it is long.
inline std::string excerpt(std::string_view text, std::size_t most = 80) {
  return concat('\'', text.substr(0, most), text.size() > most ? "...'" : "'");
}

}  // namespace saltgate
