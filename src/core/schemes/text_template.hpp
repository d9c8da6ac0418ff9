#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace saltgate {

/// The shape of a string to sign, such as "{params}&key={secret}".
struct TextTemplate {
  enum class Slot : std::uint8_t {
    params,
    secret,
    method,
    path,
    app,
    time,
    nonce,
    body_sha256,
    literal,
  };
  struct Part {
    Slot slot;
    std::string literal;
  };
  /// What goes in each slot, in the order of `Slot`.
  using Values = std::array<std::string_view, static_cast<std::size_t>(Slot::literal)>;

  static constexpr std::size_t kMostParts = 24;

  /// The string to sign in pieces, so that the secret is never copied.
  struct Pieces {
    std::array<std::string_view, kMostParts> pieces;
    std::size_t count = 0;

    [[nodiscard]] const std::string_view* begin() const { return pieces.data(); }
    [[nodiscard]] const std::string_view* end() const { return pieces.data() + count; }
  };

  /// Throws std::invalid_argument with cause and cure.
  static TextTemplate parse(std::string_view text);

  [[nodiscard]] bool has(Slot slot) const;
  [[nodiscard]] Pieces fill(const Values& values) const;

  std::vector<Part> parts;
};

}  // namespace saltgate
