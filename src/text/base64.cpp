#include "text/base64.hpp"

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
  const std::size_t start = out.size();
  out.append((bytes.size() + 2) / 3 * 4, '=');
  char* end = out.data() + start;
  const auto byte = [&](std::size_t at) -> std::uint32_t {
    return at < bytes.size() ? static_cast<unsigned char>(bytes[at]) : 0;
  };
  for (std::size_t at = 0; at < bytes.size(); at += 3, end += 4) {
    const std::uint32_t bits = byte(at) << 16U | byte(at + 1) << 8U | byte(at + 2);
    end[0] = kAlphabet[bits >> 18U];
    end[1] = kAlphabet[bits >> 12U & 63U];
    end[2] = at + 1 < bytes.size() ? kAlphabet[bits >> 6U & 63U] : '=';
    end[3] = at + 2 < bytes.size() ? kAlphabet[bits & 63U] : '=';
  }
}

std::optional<std::string_view> decode_base64(std::string_view text, std::span<char> out) {
  const std::string_view digits = text.substr(0, text.find_last_not_of('=') + 1);
  const bool padded = text.size() != digits.size();
  if (digits.size() % 4 == 1 || (padded && text.size() != (digits.size() + 3) / 4 * 4) ||
      digits.size() * 3 / 4 > out.size()) {
    return std::nullopt;
  }
  std::uint32_t all_digits = 0;
  const auto digit = [&](std::size_t at) {
    const std::uint32_t value = kDigits[static_cast<unsigned char>(digits[at])];
    all_digits |= value;
    return value;
  };
  std::size_t size = 0;
  std::size_t at = 0;
  for (; at + 4 <= digits.size(); at += 4) {
    const std::uint32_t bits =
        digit(at) << 18U | digit(at + 1) << 12U | digit(at + 2) << 6U | digit(at + 3);
    out[size++] = static_cast<char>(bits >> 16U);
    out[size++] = static_cast<char>(bits >> 8U);
    out[size++] = static_cast<char>(bits);
  }
  if (at + 2 <= digits.size()) {
    out[size++] = static_cast<char>(digit(at) << 2U | digit(at + 1) >> 4U);
  }
  if (at + 3 == digits.size()) {
    out[size++] = static_cast<char>(digit(at + 1) << 4U | digit(at + 2) >> 2U);
  }
  if ((all_digits & kNoDigit) != 0) {
    return std::nullopt;
  }
  return std::string_view(out.data(), size);
}

}  // namespace saltgate
