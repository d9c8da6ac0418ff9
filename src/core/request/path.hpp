#pragma once

#include <string>
#include <string_view>

#include "core/check.hpp"

namespace saltgate {

/// Text in one letter case, for comparing paths the way a case-blind upstream would.
void fold_case(std::string_view text, std::string& out);

/// A request target, split and decoded. It points into the target.
class RequestPath {
 public:
  /// Refuses any path that an upstream could read differently from us.
  Check read(std::string_view target);

  [[nodiscard]] std::string_view as_sent() const { return as_sent_; }
  [[nodiscard]] std::string_view decoded() const { return decoded_; }
  [[nodiscard]] std::string_view folded() const { return folded_; }
  /// Without its '?'.
  [[nodiscard]] std::string_view query() const { return query_; }

 private:
  std::string_view as_sent_;
  std::string_view query_;
  std::string decoded_;
  std::string folded_;
};

/// A path without its leading slash and one trailing slash, ready for `take_until(rest, '/')`.
constexpr std::string_view segments_of(std::string_view path) {
  path.remove_prefix(path.starts_with('/') ? 1 : 0);
  path.remove_suffix(path.ends_with('/') ? 1 : 0);
  return path;
}

}  // namespace saltgate
