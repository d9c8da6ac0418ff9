#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "core/routing/directory.hpp"
#include "monitor/copy_finder.hpp"

namespace saltgate::monitor {

inline constexpr std::string_view kMask = "<hidden>";

/// A text, and which of its bytes must not be shown. The text must outlive it.
class Masking {
 public:
  explicit Masking(std::string_view text) : text_(text), hidden_until_(text.size()) {}

  /// `part` points into the text.
  void hide(std::string_view part);
  /// Hides the finder's values wherever they stand, however they are escaped.
  void hide_copies(CopyFinder& values);
  /// Hides whatever is as long as a digest, and spelt like one.
  void hide_digests();
  [[nodiscard]] std::string shown() const;

 private:
  std::string_view text_;
  /// For each byte, the end of the longest hidden part that starts there.
  std::vector<std::size_t> hidden_until_;
};

/// Finds a directory's secrets and fixed salts in any text. The directory must outlive it.
class SecretFinder {
 public:
  explicit SecretFinder(const Directory& directory);

  /// The parts of `text` that are a secret, escaped or not, or the start of one that was cut off.
  [[nodiscard]] std::vector<std::string_view> find(std::string_view text) const;

 private:
  [[nodiscard]] std::size_t length_at_start(std::string_view text) const;

  std::vector<std::string_view> sorted_;
};

}  // namespace saltgate::monitor
