#include "cli/output/terminal.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cerrno>
#include <clocale>
#include <cstdio>
#include <cwchar>
#include <system_error>

#include "base/log.hpp"
#include "text/encoding.hpp"

namespace saltgate::cli {
namespace {

/// Controls, line separators, and the marks that turn the direction of writing.
bool is_terminal_control(char32_t code) {
  return code < 0x20 || (code >= 0x7f && code <= 0x9f) || code == 0x61c || code == 0x200e ||
         code == 0x200f || (code >= 0x2028 && code <= 0x202e) || (code >= 0x2066 && code <= 0x2069);
}

/// The columns that valid UTF-8 takes, whatever the user's locale.
std::size_t width_of(std::string_view text) {
  static const auto utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
  const auto before = uselocale(utf8);
  std::size_t width = 0;
  while (!text.empty()) {
    const CodePoint code = first_code_point(text);
    const int columns = wcwidth(static_cast<wchar_t>(code.value));
    width += columns < 0 ? 1 : static_cast<std::size_t>(columns);
    text.remove_prefix(code.size);
  }
  uselocale(before);
  return width;
}

}  // namespace

void print(std::string_view bytes) {
  if (std::fwrite(bytes.data(), 1, bytes.size(), stdout) != bytes.size() ||
      std::fflush(stdout) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot write to standard output");
  }
}

void tell(std::string_view message) {
  std::fputs(concat("saltgate: ", log::escape_controls(message), '\n').c_str(), stderr);
}

std::string harmless(std::string_view text) {
  std::string out;
  while (!text.empty()) {
    const CodePoint code = first_code_point(text);
    if (code.size != 0 && !is_terminal_control(code.value)) {
      out += text.substr(0, code.size);
    } else if (code.size > 1) {
      out += fmt::format("\\u{:04x}", std::uint32_t{code.value});
    } else {
      append(out, "\\x", to_hex(text.substr(0, 1)));
    }
    text.remove_prefix(std::max<std::size_t>(code.size, 1));
  }
  return out;
}

std::string format_table(std::vector<std::vector<std::string>> rows) {
  std::vector<std::size_t> widths;
  for (std::vector<std::string>& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t column = 0; column < row.size(); ++column) {
      row[column] = harmless(row[column]);
      widths[column] = std::max(widths[column], width_of(row[column]));
    }
  }
  std::string out;
  for (const std::vector<std::string>& row : rows) {
    for (std::size_t column = 0; column < row.size(); ++column) {
      out += row[column];
      if (column + 1 < row.size()) {
        out.append(widths[column] - width_of(row[column]) + 2, ' ');
      }
    }
    out += '\n';
  }
  return out;
}

}  // namespace saltgate::cli
