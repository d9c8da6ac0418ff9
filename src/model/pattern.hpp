#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace saltgate {

/// Text in one letter case, for comparing paths the way a case-blind upstream would.
void fold_case(std::string_view text, std::string& out);

/// A path without its leading slash and one trailing slash, ready for `take_until(rest, '/')`.
constexpr std::string_view segments_of(std::string_view path) {
  path.remove_prefix(path.starts_with('/') ? 1 : 0);
  path.remove_suffix(path.ends_with('/') ? 1 : 0);
  return path;
}

/// Whether one segment matches a text in which `*` stands for any characters and `?` for one.
bool matches_glob(std::string_view glob, std::string_view segment);

/// An Ant path pattern that has passed `pattern_problem`.
class Pattern {
 public:
  /// From the most specific to the least. `end` ranks a pattern that has no further segment.
  enum class Rank : std::uint8_t { literal, partly_literal, one_segment, end, any_segments };

  struct Segment {
    Rank rank;
    /// With each `{name}` turned into `*`.
    std::string glob;
  };

  explicit Pattern(std::string_view text);

  /// Matches a decoded path in its exact letter case.
  [[nodiscard]] bool matches(std::string_view path) const;
  /// The same, for a path that is already known to match when case is ignored.
  [[nodiscard]] bool matches_case_of(std::string_view path, std::string_view folded) const {
    return (caseless_ && path == folded) || matches(path);
  }
  /// Negative if this pattern is the more specific, positive if `other` is.
  [[nodiscard]] int compare_specificity(const Pattern& other) const;
  [[nodiscard]] const std::vector<Segment>& segments() const { return segments_; }

 private:
  std::vector<Segment> segments_;
  int literal_size_ = 0;
  bool caseless_ = false;
};

}  // namespace saltgate
