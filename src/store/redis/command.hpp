#pragma once

#include <array>
#include <charconv>
#include <cstdint>
#include <initializer_list>
#include <string>
#include <string_view>

#include "text/strings.hpp"

namespace saltgate::store::redis {

/// A number as text, with no allocation.
class Decimal {
 public:
  template <typename Integer>
  explicit Decimal(Integer value) {
    const char* end = std::to_chars(digits_.data(), digits_.data() + digits_.size(), value).ptr;
    size_ = static_cast<std::size_t>(end - digits_.data());
  }

  [[nodiscard]] std::string_view text() const { return {digits_.data(), size_}; }

 private:
  std::array<char, 20> digits_{};
  std::size_t size_ = 0;
};

/// Appends one command to a buffer. Every word goes with its length, so any bytes are safe.
class CommandWriter {
 public:
  CommandWriter(std::string& out, std::size_t words) : out_(out) {
    append(out_, '*', Decimal(words).text(), '\r', '\n');
  }

  /// One word, joined from these pieces.
  template <typename... Pieces>
  void word(const Pieces&... pieces) {
    append(out_, '$', Decimal((std::string_view(pieces).size() + ...)).text(), '\r', '\n',
           pieces..., '\r', '\n');
  }
  void number(std::int64_t value) { word(Decimal(value).text()); }

 private:
  std::string& out_;
};

inline std::string command(std::initializer_list<std::string_view> words) {
  std::string out;
  CommandWriter writer(out, words.size());
  for (const std::string_view word : words) {
    writer.word(word);
  }
  return out;
}

}  // namespace saltgate::store::redis
