#include "explain/signature_text.hpp"

#include <algorithm>
#include <array>
#include <string>

#include "explain/text.hpp"
#include "text/base64.hpp"
#include "text/encoding.hpp"

namespace saltgate::explain {
namespace {

constexpr std::array<std::size_t, 4> kHashSizes = {16, 20, 32, 64};
constexpr std::size_t kMostLostZeros = 3;

bool is_hash_size(std::size_t size) {
  return std::ranges::find(kHashSizes, size) != kHashSizes.end();
}

/// Takes the URL-safe alphabet too, no padding, and a `+` that a query turned into a space.
std::string lenient_base64(std::string_view text) {
  std::string plain = replace_all(text.substr(0, text.find('=')), "\n", "");
  std::ranges::replace(plain, ' ', '+');
  std::ranges::replace(plain, '-', '+');
  std::ranges::replace(plain, '_', '/');
  std::string buffer(plain.size(), '\0');
  return std::string(decode_base64(plain, buffer).value_or(""));
}

}  // namespace

WrittenSignature read_signature(std::string_view text, bool wants_base64) {
  const char* cure = wants_base64
                         ? "Write the hash's bytes in padded Base64, percent-encoded in a query."
                         : "Write the hash in hex, two digits for each byte.";
  if (const Digest hex = Digest::from_hex(text); is_hash_size(hex.size)) {
    return {hex, wants_base64 ? std::optional(Mistake{"hex", "The signature is in hex.", cure})
                              : std::nullopt};
  }
  for (std::size_t zeros = 1; zeros <= kMostLostZeros && !wants_base64; ++zeros) {
    if (const Digest hex = Digest::from_hex(concat(std::string(zeros, '0'), text));
        is_hash_size(hex.size)) {
      return {hex, Mistake{"hex_zeros_lost", "The signature has lost its leading zeros.", cure}};
    }
  }
  const std::string bytes = lenient_base64(text);
  if (const Digest hex = Digest::from_hex(bytes); is_hash_size(hex.size)) {
    return {hex, Mistake{"base64", "The signature is hex that was then put in Base64.", cure}};
  }
  if (!is_hash_size(bytes.size())) {
    return {};
  }
  WrittenSignature written{Digest::from_hex(to_hex(bytes))};
  std::string standard;
  append_base64(standard, bytes);
  if (!wants_base64) {
    written.mistake = {"base64", "The signature is in Base64.", cure};
  } else if (standard != replace_all(text, " ", "+")) {
    written.mistake = {"base64", "The signature's Base64 is not in its standard form.", cure};
  }
  return written;
}

}  // namespace saltgate::explain
