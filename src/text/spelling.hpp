#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>

namespace saltgate {

/// What Spring's spellings of a key share: `app-code`, `appCode` and `APP_CODE` give "appcode".
std::string relaxed(std::string_view key);

struct Nearest {
  std::string_view name;
  /// Letters to add, drop, change or swap, between the relaxed spellings.
  std::size_t distance;
};

/// `names` is not empty.
Nearest nearest(std::string_view key, std::span<const std::string_view> names);

}  // namespace saltgate
