#include <algorithm>
#include <charconv>
#include <cstdint>
#include <optional>
#include <utility>

#include "explain/capture.hpp"
#include "messages/captures.hpp"
#include "text/encoding.hpp"
#include "text/strings.hpp"

namespace saltgate::explain {
namespace {

char take(std::string_view& rest) {
  if (rest.empty()) {
    throw CaptureError(msg::curl_ends_in_quotation());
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

/// The arguments of the first command in the text, which is for bash or for Windows' cmd.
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

constexpr std::string_view kDataOptions =
    "-d --data --data-ascii --data-binary --data-raw --data-urlencode --json";
constexpr std::string_view kOtherOptionsWithValues =
    "-X --request -H --header --url -F --form -T --upload-file -A --user-agent -b --cookie -e "
    "--referer -u --user -o --output -m --max-time -x --proxy -w --write-out -c --cookie-jar -D "
    "--dump-header -E --cert --key --cacert --connect-timeout --resolve --retry --max-redirs "
    "--noproxy --request-target";

bool takes_value(std::string_view option) {
  return is_among(option, kDataOptions) || is_among(option, kOtherOptionsWithValues);
}

class CurlCommand {
 public:
  void add(std::string_view option, std::string_view value) {
    const bool data = is_among(option, kDataOptions);
    if (is_among(option, "-F --form -T --upload-file") ||
        (data && option != "--data-raw" && value.starts_with('@'))) {
      throw CaptureError(msg::curl_body_elsewhere(option));
    }
    if (data) {
      add_data(option, value);
    } else if (is_among(option, "-H --header")) {
      add_header(value);
    } else if (is_among(option, "-X --request")) {
      method_ = value;
    } else if (is_among(option, "-I --head")) {
      method_ = "HEAD";
    } else if (option == "--url" && request_.target.empty()) {
      request_.target = value;
    }
    data_in_query_ |= is_among(option, "-G --get");
    globs_ &= !is_among(option, "-g --globoff");
  }

  OutgoingRequest finish() && {
    std::string& url = request_.target;
    if (url.empty()) {
      throw CaptureError(msg::curl_without_url());
    }
    for (const char bracket : std::string_view(globs_ ? "[]{}" : "")) {
      url = replace_all(url, concat('\\', bracket), concat(bracket));
    }
    if (data_ && data_in_query_) {
      append(url, contains(url, '?') ? '&' : '?', *data_);
    } else if (data_) {
      request_.method = "POST";
      request_.body = std::move(*data_);
      if (!type_.empty()) {
        request_.headers.emplace_back("Content-Type", type_);
      }
      request_.headers.emplace_back("Content-Length", std::to_string(request_.body.size()));
    }
    request_.method = method_.empty() ? request_.method : method_;
    return std::move(request_);
  }

 private:
  void add_data(std::string_view option, std::string_view value) {
    data_ = data_ ? std::move(*data_) + '&' : std::string();
    if (option == "--data-urlencode") {
      const std::size_t name_size = value.find('=') + 1;
      append(*data_, value.substr(0, name_size > 1 ? name_size : 0),
             kRfc3986.encode(value.substr(name_size)));
    } else {
      *data_ += value;
    }
    if (option == "--json" && !type_.empty()) {
      type_ = "application/json";
    }
  }

  /// To curl, "Name;" is an empty header, and "Name:" is none.
  void add_header(std::string_view value) {
    const bool empty = !contains(value, ':');
    const std::string_view name = trim(take_until(value, empty ? ';' : ':'));
    if (equals_ignoring_case(name, "Content-Type")) {
      type_ = {};
    }
    if ((empty || !trim(value).empty()) && !equals_ignoring_case(name, "Content-Length")) {
      request_.headers.emplace_back(name, trim(value));
    }
  }

  OutgoingRequest request_;
  std::string method_;
  std::optional<std::string> data_;
  /// What curl itself would add.
  std::string_view type_ = "application/x-www-form-urlencoded";
  bool data_in_query_ = false;
  bool globs_ = true;
};

}  // namespace

Capture read_curl(std::string_view command) {
  const std::vector<std::string> words = shell_words(command);
  CurlCommand curl;
  for (std::size_t index = 1; index < words.size(); ++index) {
    const std::string_view word = words[index];
    const auto add = [&](std::string_view option, std::string_view attached) {
      if (takes_value(option) && attached.empty()) {
        if (++index == words.size()) {
          throw CaptureError(msg::curl_ends_after_option(option));
        }
        attached = words[index];
      }
      curl.add(option, attached);
      return takes_value(option);
    };
    if (word.starts_with("--")) {
      add(word, {});
    } else if (word.starts_with('-')) {
      for (std::size_t at = 1; at < word.size(); ++at) {
        if (add(concat('-', word[at]), word.substr(at + 1))) {
          break;
        }
      }
    } else {
      curl.add("--url", word);
    }
  }
  return {std::move(curl).finish()};
}

}  // namespace saltgate::explain
