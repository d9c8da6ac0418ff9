#include "core/base64.hpp"

#include <array>
#include <cstddef>
#include <cstdint>

namespace saltgate {
namespace {

constexpr std::string_view kAlphabet =
    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
constexpr std::uint8_t kNoDigit = 64;

constexpr auto kDigits = [] {
  std::array<std::uint8_t, 256> digits{};
  digits.fill(kNoDigit);
  for (std::uint8_t value = 0; value < kNoDigit; ++value) {
    digits[static_cast<unsigned char>(kAlphabet[value])] = value;
  }
  return digits;
}();

}  // namespace

void append_base64(std::string& out, std::string_view bytes) {
  std::size_t at = out.size();
  out.append((bytes.size() + 2) / 3 * 4, '=');
  std::uint32_t bits = 0;
  unsigned count = 0;
  for (const char byte : bytes) {
    bits = bits << 8U | static_cast<unsigned char>(byte);
    for (count += 8; count >= 6; count -= 6) {
      out[at++] = kAlphabet[bits >> (count - 6) & 63U];
    }
  }
  if (count != 0) {
    out[at] = kAlphabet[bits << (6 - count) & 63U];
  }
}

std::optional<std::string_view> decode_base64(std::string_view text, std::span<char> out) {
  const std::string_view digits = text.substr(0, text.find_last_not_of('=') + 1);
  const bool padded = text.size() != digits.size();
  if (digits.size() % 4 == 1 || (padded && text.size() != (digits.size() + 3) / 4 * 4) ||
      digits.size() * 3 / 4 > out.size()) {
    return std::nullopt;
  }
  std::size_t size = 0;
  std::uint32_t bits = 0;
  unsigned count = 0;
  for (const char letter : digits) {
    const std::uint8_t digit = kDigits[static_cast<unsigned char>(letter)];
    if (digit == kNoDigit) {
      return std::nullopt;
    }
    bits = bits << 6U | digit;
    count += 6;
    if (count >= 8) {
      count -= 8;
      out[size++] = static_cast<char>(bits >> count);
    }
  }
  return std::string_view(out.data(), size);
}

}  // namespace saltgate
