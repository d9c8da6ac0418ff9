#include <algorithm>
#include <charconv>
#include <cstdint>
#include <optional>
#include <utility>

#include "explain/capture_forms.hpp"
#include "explain/text.hpp"
#include "text/encoding.hpp"
#include "text/strings.hpp"

namespace saltgate::explain {
namespace {

char take(std::string_view& rest) {
  if (rest.empty()) {
    throw CaptureError("the curl command ends inside a quotation; copy all of it");
  }
  const char letter = rest.front();
  rest.remove_prefix(1);
  return letter;
}

std::uint32_t take_number(std::string_view& rest, std::size_t most_digits, int base) {
  std::uint32_t value = 0;
  const char* last = rest.data() + std::min(most_digits, rest.size());
  const char* end = std::from_chars(rest.data(), last, value, base).ptr;
  rest.remove_prefix(static_cast<std::size_t>(end - rest.data()));
  return value;
}

/// What follows a backslash in $'…'.
void take_escape(std::string_view& rest, std::string& word) {
  constexpr std::string_view kNames = "abefnrtv\\'\"?";
  constexpr std::string_view kMeanings = "\a\b\x1b\f\n\r\t\v\\'\"?";
  if (!rest.empty() && contains("01234567", rest.front())) {
    word += static_cast<char>(take_number(rest, 3, 8));
    return;
  }
  const char letter = take(rest);
  if (letter == 'x') {
    word += static_cast<char>(take_number(rest, 2, 16));
  } else if (letter == 'u' || letter == 'U') {
    std::uint32_t point = take_number(rest, letter == 'u' ? 4 : 8, 16);
    // Browsers escape UTF-16 units, so an emoji comes as two.
    if (point >> 10 == 0xD800 >> 10 && rest.starts_with("\\u")) {
      rest.remove_prefix(2);
      point = 0x10000 + ((point & 0x3FF) << 10 | (take_number(rest, 4, 16) & 0x3FF));
    }
    append_code_point(word, point);
  } else if (contains(kNames, letter)) {
    word += kMeanings[kNames.find(letter)];
  } else {
    append(word, '\\', letter);
  }
}

void take_double_quoted(std::string_view& rest, std::string& word) {
  for (char letter = take(rest); letter != '"'; letter = take(rest)) {
    const bool escapes = letter == '\\' && !rest.empty() && contains("\\\"$`", rest.front());
    word += escapes ? take(rest) : letter;
  }
}

void take_single_quoted(std::string_view& rest, std::string& word, bool with_escapes) {
  for (char letter = take(rest); letter != '\''; letter = take(rest)) {
    if (with_escapes && letter == '\\') {
      take_escape(rest, word);
    } else {
      word += letter;
    }
  }
}

bool is_for_cmd(std::string_view command) {
  const std::size_t quote = command.find_first_of("'\"");
  return quote < command.size() && command[quote] == '"' &&
         (command.find("^\"") < command.size() || command.find("^\n") < command.size() ||
          command.find("%^") < command.size());
}

/// cmd's own pass. What is left is quoted as bash quotes with `"`.
std::string without_carets(std::string_view rest) {
  std::string out;
  while (!rest.empty()) {
    const char letter = take(rest);
    if (letter != '^') {
      out += letter;
      continue;
    }
    rest.remove_prefix(rest.starts_with('\n') ? 1 : 0);
    if (!rest.empty()) {
      out += take(rest);
    }
  }
  return out;
}

}  // namespace

std::vector<std::string> shell_words(std::string_view command) {
  std::string text = with_lf(command);
  if (is_for_cmd(text)) {
    text = without_carets(text);
  }
  std::vector<std::string> words;
  bool in_word = false;
  for (std::string_view rest = text; !rest.empty() && !contains(";|", rest.front());) {
    const char letter = take(rest);
    const bool continues = letter == '\\' &&
                           contains(" \t\n", rest.empty() ? '\n' : rest.front()) &&
                           trim(rest.substr(0, rest.find('\n'))).empty();
    if (continues || contains(" \t\n", letter)) {
      in_word = false;
      continue;
    }
    if (!std::exchange(in_word, true)) {
      words.emplace_back();
    }
    std::string& word = words.back();
    if (letter == '"') {
      take_double_quoted(rest, word);
    } else if (letter == '\'') {
      take_single_quoted(rest, word, false);
    } else if (letter == '$' && rest.starts_with('\'')) {
      take(rest);
      take_single_quoted(rest, word, true);
    } else {
      word += letter == '\\' ? take(rest) : letter;
    }
  }
  return words;
}

}  // namespace saltgate::explain
