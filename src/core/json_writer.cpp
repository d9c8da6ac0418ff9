#include "core/json_writer.hpp"

#include <array>
#include <charconv>
#include <utility>

#include "core/encoding.hpp"

namespace saltgate {

void append_json_string(std::string& out, std::string_view text) {
  out += '"';
  std::size_t plain_from = 0;
  for (std::size_t at = 0; at < text.size();) {
    const char letter = text[at];
    const bool special = is_control(letter) || letter == '"' || letter == '\\';
    const bool ascii = static_cast<unsigned char>(letter) < 0x80;
    const std::size_t size = ascii ? 1 : first_code_point(text.substr(at)).size;
    if (!special && size != 0) {
      at += size;
      continue;
    }
    out += text.substr(plain_from, at - plain_from);
    if (size == 0) {
      out += "\\ufffd";
    } else if (is_control(letter)) {
      append(out, "\\u00", to_hex({&letter, 1}));
    } else {
      append(out, '\\', letter);
    }
    plain_from = ++at;
  }
  append(out, text.substr(plain_from), '"');
}

void JsonObjectWriter::begin_member(std::string_view name) {
  if (!std::exchange(first_, false)) {
    out_ += ',';
  }
  append_json_string(out_, name);
  out_ += ':';
}

JsonObjectWriter& JsonObjectWriter::text(std::string_view name, std::string_view value) {
  begin_member(name);
  append_json_string(out_, value);
  return *this;
}

JsonObjectWriter& JsonObjectWriter::number(std::string_view name, std::int64_t value) {
  std::array<char, 20> digits{};
  const char* end = std::to_chars(digits.data(), digits.data() + digits.size(), value).ptr;
  return raw(name, std::string_view(digits.data(), end));
}

JsonObjectWriter& JsonObjectWriter::raw(std::string_view name, std::string_view json) {
  begin_member(name);
  out_ += json;
  return *this;
}

}  // namespace saltgate
