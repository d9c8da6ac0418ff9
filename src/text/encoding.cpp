#include "text/encoding.hpp"

#include <openssl/evp.h>

#include <array>
#include <cstddef>
#include <cstdint>

namespace saltgate {
namespace {

constexpr std::string_view kBase64Alphabet =
    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
constexpr std::uint8_t kNoDigit = 64;

constexpr auto kBase64Digits = [] {
  std::array<std::uint8_t, 256> digits{};
  digits.fill(kNoDigit);
  for (std::uint8_t value = 0; value < kNoDigit; ++value) {
    digits[static_cast<unsigned char>(kBase64Alphabet[value])] = value;
  }
  return digits;
}();

}  // namespace

void write_hex(char* out, std::string_view bytes, bool upper_case) {
  const char* digits = upper_case ? "0123456789ABCDEF" : "0123456789abcdef";
  for (const char letter : bytes) {
    const auto byte = static_cast<unsigned char>(letter);
    *out++ = digits[byte >> 4U];
    *out++ = digits[byte & 15U];
  }
}

std::string to_hex(std::string_view bytes, bool upper_case) {
  std::string hex(2 * bytes.size(), '\0');
  write_hex(hex.data(), bytes, upper_case);
  return hex;
}

std::optional<std::string_view> percent_decode(std::string_view text, bool plus_is_space,
                                               char* out) {
  std::size_t size = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (text[at] != '%') {
      out[size++] = plus_is_space && text[at] == '+' ? ' ' : text[at];
      continue;
    }
    const int byte = at + 2 < text.size() ? hex_byte(text[at + 1], text[at + 2]) : -1;
    if (byte < 0) {
      return std::nullopt;
    }
    out[size++] = static_cast<char>(byte);
    at += 2;
  }
  return std::string_view(out, size);
}

void PercentEncoder::append(std::string& out, std::string_view text) const {
  const auto is_bare = [this](char letter) { return bare_[static_cast<unsigned char>(letter)]; };
  while (true) {
    // Unlike its twin in std::ranges, this search is unrolled.
    const std::string_view bare(text.begin(), std::find_if_not(text.begin(), text.end(), is_bare));
    out += bare;
    text.remove_prefix(bare.size());
    if (text.empty()) {
      return;
    }
    // One escape is seldom alone, so the next few bytes go one by one.
    constexpr std::size_t kStretch = 128;
    std::array<char, 3 * kStretch> encoded;
    char* end = encoded.data();
    for (const char letter : text.substr(0, kStretch)) {
      if (is_bare(letter)) {
        *end++ = letter;
      } else if (letter == ' ' && space_as_plus_) {
        *end++ = '+';
      } else {
        *end = '%';
        write_hex(end + 1, {&letter, 1}, true);
        end += 3;
      }
    }
    out += std::string_view(encoded.data(), end);
    text.remove_prefix(std::min(text.size(), kStretch));
  }
}

std::string PercentEncoder::encode(std::string_view text) const {
  std::string encoded;
  append(encoded, text);
  return encoded;
}

CodePoint first_code_point(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text.front());
  if (lead < 0x80) {
    return {lead, 1};
  }
  const std::size_t size = lead >= 0xF0 ? 4 : (lead >= 0xE0 ? 3 : 2);
  if (lead < 0xC2 || lead > 0xF4 || text.size() < size) {
    return {};
  }
  char32_t value = lead & (0x7FU >> size);
  for (const char letter : text.substr(1, size - 1)) {
    const auto byte = static_cast<unsigned char>(letter);
    if ((byte & 0xC0U) != 0x80) {
      return {};
    }
    value = (value << 6U) | (byte & 0x3FU);
  }
  constexpr std::array<char32_t, 5> kLeastOfSize = {0, 0, 0x80, 0x800, 0x10000};
  const bool surrogate = value >= 0xD800 && value <= 0xDFFF;
  return value < kLeastOfSize[size] || value > 0x10FFFF || surrogate ? CodePoint{}
                                                                     : CodePoint{value, size};
}

void append_code_point(std::string& out, char32_t value) {
  if (value < 0x80) {
    out += static_cast<char>(value);
    return;
  }
  unsigned trailing = value >= 0x10000 ? 3 : (value >= 0x800 ? 2 : 1);
  out += static_cast<char>((0xFF80U >> trailing) | (value >> (6 * trailing)));
  while (trailing-- > 0) {
    out += static_cast<char>(0x80U | ((value >> (6 * trailing)) & 0x3FU));
  }
}

bool is_utf8(std::string_view text) {
  while (!text.empty()) {
    const std::size_t size = first_code_point(text).size;
    if (size == 0) {
      return false;
    }
    text.remove_prefix(size);
  }
  return true;
}

void append_base64(std::string& out, std::string_view bytes) {
  const std::size_t start = out.size();
  out.resize(start + (bytes.size() + 2) / 3 * 4);
  // Its final zero byte lands on the string's own.
  EVP_EncodeBlock(reinterpret_cast<unsigned char*>(out.data() + start),
                  reinterpret_cast<const unsigned char*>(bytes.data()),
                  static_cast<int>(bytes.size()));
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
    const std::uint32_t value = kBase64Digits[static_cast<unsigned char>(digits[at])];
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
