#include "text/json_writer.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <utility>

#include "text/encoding.hpp"

namespace saltgate {
namespace {

/// The ASCII that a JSON string holds as it is.
constexpr auto kPlain = [] {
  std::array<bool, 256> plain{};
  for (char letter = ' '; letter <= '~'; ++letter) {
    plain[static_cast<unsigned char>(letter)] = letter != '"' && letter != '\\';
  }
  return plain;
}();

}  // namespace

void append_json_string(std::string& out, std::string_view text) {
  const auto is_plain = [](char letter) { return kPlain[static_cast<unsigned char>(letter)]; };
  out += '"';
  while (true) {
    const std::string_view plain(text.begin(),
                                 std::find_if_not(text.begin(), text.end(), is_plain));
    out += plain;
    text.remove_prefix(plain.size());
    if (text.empty()) {
      break;
    }
    const char letter = text.front();
    const std::size_t size = first_code_point(text).size;
    if (size == 0) {
      out += "\\ufffd";
    } else if (size > 1) {
      out += text.substr(0, size);
    } else if (is_control(letter)) {
      append(out, "\\u00", to_hex({&letter, 1}));
    } else {
      append(out, '\\', letter);
    }
    text.remove_prefix(std::max<std::size_t>(size, 1));
  }
  out += '"';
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
