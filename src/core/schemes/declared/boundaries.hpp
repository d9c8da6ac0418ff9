#pragma once

#include <array>
#include <string>
#include <string_view>

#include "core/schemes/scheme.hpp"
#include "core/schemes/text_template.hpp"

namespace saltgate {

struct SortedRule;

/// The characters of `text` that can part two values: none that an encoder writes.
std::string separators_in(std::string_view text);

/// Where the parts of a rule's string to sign could slide into each other, and what stops them.
/// A signature fits every request that gives the same string, so only one of those may pass.
class Boundaries {
 public:
  explicit Boundaries(const SortedRule& rule);

  /// Whether the string shows where each part, name and value ends.
  [[nodiscard]] bool are_clear() const { return clear_; }
  /// Whether the time is at a fixed place in the string, or beside text that announces it.
  [[nodiscard]] bool show_time() const {
    return time_fixed_ || !before_time_.empty() || !after_time_.empty();
  }

  /// Whether a forger could have made the string's hash by continuing another, with no secret.
  [[nodiscard]] bool could_be_continued(const TextTemplate::Pieces& message) const;
  /// Refuses a request whose string could be a forger's reading of another request.
  [[nodiscard]] Check check(const TextTemplate& text, const TextTemplate::Values& values) const;

 private:
  [[nodiscard]] bool holds_earlier_time(std::string_view text, std::size_t first_pair,
                                        std::string_view time) const;

  /// For each part of the template, the separators beside it that it may not hold.
  std::array<std::string, TextTemplate::kMostParts> forbidden_;
  std::string before_time_;
  std::string after_time_;
  /// What precedes `before_time_` unless the time is the first pair; empty if that is not certain.
  std::string join_;
  bool clear_ = false;
  bool time_fixed_ = false;
  /// A plain hash that ends in anything but the secret can be continued without the secret.
  bool extendable_ = false;
};

/// Under an unencoded preset, a value such as `x&timestamp=…` can let the same string be cut into a
/// request of that time. Honest callback URLs read so too, so this sets `redatable_by`, for the
/// signature to be remembered until then, and refuses only a time that is over a day ahead.
Check check_embedded_times(const SortedRule& rule, const Dialect& dialect, Inspection& inspection);

}  // namespace saltgate
