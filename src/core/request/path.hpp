#pragma once

#include <string>
#include <string_view>

#include "core/check.hpp"

namespace saltgate {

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

}  // namespace saltgate
