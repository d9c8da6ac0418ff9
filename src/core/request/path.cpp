#include "core/request/path.hpp"

#include <algorithm>
#include <clocale>
#include <cwctype>

#include "text/encoding.hpp"

namespace saltgate {
namespace {

LocalizedRefusal ambiguous(std::string_view what) {
  return refuse(Error::ambiguous_request, "The path holds ", what,
                ", which servers read in different ways; send the plain path.");
}

// Upper case first, as Java compares: both the dotless i and the Kelvin sign meet ASCII letters.
char32_t fold(char32_t letter) {
  static const locale_t unicode = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
  return unicode == nullptr ? letter : towlower_l(towupper_l(letter, unicode), unicode);
}

}  // namespace

void fold_case(std::string_view text, std::string& out) {
  const auto is_ascii = [](char letter) { return static_cast<unsigned char>(letter) < 0x80; };
  out.resize(text.size());
  std::size_t plain = 0;
  for (; plain < text.size() && is_ascii(text[plain]); ++plain) {
    out[plain] = ascii_lower(text[plain]);
  }
  out.erase(plain);
  text.remove_prefix(plain);
  while (!text.empty()) {
    const CodePoint letter = is_ascii(text.front()) ? CodePoint{} : first_code_point(text);
    if (letter.size == 0) {
      out += ascii_lower(text.front());
    } else {
      append_code_point(out, fold(letter.value));
    }
    text.remove_prefix(std::max<std::size_t>(letter.size, 1));
  }
}

Check RequestPath::read(std::string_view target) {
  query_ = target;
  as_sent_ = take_until(query_, '?');
  if (!as_sent_.starts_with('/') || contains(target, '#')) {
    return refuse(Error::malformed_request,
                  "The path must start with '/' and have no '#'; send '#' itself as %23.");
  }
  decoded_.resize(as_sent_.size());
  const std::optional<std::string_view> decoded = percent_decode(as_sent_, false, decoded_.data());
  if (!decoded) {
    return refuse(Error::malformed_request,
                  "The path has a broken percent escape; send '%' itself as %25.");
  }
  decoded_.resize(decoded->size());

  if (decoded_.size() != as_sent_.size() &&
      std::ranges::count(decoded_, '/') != std::ranges::count(as_sent_, '/')) {
    return ambiguous("an encoded slash");
  }
  if (std::ranges::any_of(decoded_,
                          [](char c) { return is_control(c) || c == ';' || c == '\\'; })) {
    return ambiguous("a semicolon, a backslash or a control character");
  }
  for (std::string_view rest = this->decoded().substr(1); !rest.empty();) {
    const std::string_view segment = take_until(rest, '/');
    if (segment.empty() || segment == "." || segment == "..") {
      return ambiguous("'//' or a '.' or '..' segment");
    }
  }
  fold_case(decoded_, folded_);
  return std::nullopt;
}

}  // namespace saltgate
