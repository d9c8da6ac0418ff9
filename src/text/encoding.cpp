#include "text/encoding.hpp"

namespace saltgate {
namespace {

constexpr std::string_view kLowerHex = "0123456789abcdef";
constexpr std::string_view kUpperHex = "0123456789ABCDEF";

char* write_hex(char* out, char letter, std::string_view digits) {
  const auto byte = static_cast<unsigned char>(letter);
  out[0] = digits[byte >> 4U];
  out[1] = digits[byte & 15U];
  return out + 2;
}

}  // namespace

std::string to_hex(std::string_view bytes, bool upper_case) {
  std::string hex(2 * bytes.size(), '\0');
  char* end = hex.data();
  for (const char byte : bytes) {
    end = write_hex(end, byte, upper_case ? kUpperHex : kLowerHex);
  }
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
        *end++ = '%';
        end = write_hex(end, letter, kUpperHex);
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

}  // namespace saltgate
