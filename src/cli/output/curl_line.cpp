#include "cli/output/curl_line.hpp"

#include <algorithm>

#include "client/transfer.hpp"
#include "text/encoding.hpp"
#include "text/strings.hpp"

namespace saltgate::cli {
namespace {

/// Linux refuses an argument of 128 KiB; the shell's own printf has no such limit.
constexpr std::size_t kLongestArgument = 100'000;

bool fits_in_argument(std::string_view body) {
  return body.size() <= kLongestArgument && std::ranges::none_of(body, is_control) && is_utf8(body);
}

/// A format that makes printf write exactly these bytes.
std::string printf_format(std::string_view bytes) {
  std::string format;
  for (const char letter : bytes) {
    const auto byte = static_cast<unsigned char>(letter);
    const bool looks_like_option = format.empty() && letter == '-';
    if (letter == '\n') {
      format += "\\n";
    } else if (is_control(letter) || byte > 0x7f || looks_like_option) {
      append(format, '\\', static_cast<char>('0' + (byte >> 6)),
             static_cast<char>('0' + (byte >> 3 & 7)), static_cast<char>('0' + (byte & 7)));
    } else {
      format.append(letter == '%' || letter == '\\' ? 2 : 1, letter);
    }
  }
  return format;
}

}  // namespace

std::string shell_word(std::string_view text) {
  const auto is_plain = [](char letter) {
    return is_alphanumeric(letter) || contains("/.:_-", letter);
  };
  if (!text.empty() && std::ranges::all_of(text, is_plain)) {
    return std::string(text);
  }
  return concat('\'', replace_all(text, "'", "'\\''"), '\'');
}

std::string curl_line(std::string_view origin, const OutgoingRequest& request) {
  const std::string url = concat(origin, request.target);
  std::string line = "curl";
  if (request.method == "HEAD") {
    line += " --head";
  } else if (request.method != (has_body(request) ? "POST" : "GET")) {
    append(line, " -X ", shell_word(request.method));
  }
  if (url.find_first_of("[]{}") != std::string::npos) {
    line += " --globoff";
  }
  if (request.target.find("/.") != std::string::npos) {
    line += " --path-as-is";
  }
  append(line, " ", shell_word(url));
  for (const std::string& header : curl_headers(request)) {
    append(line, " -H ", shell_word(header));
  }
  if (!has_body(request)) {
    return line;
  }
  return fits_in_argument(request.body) ? concat(line, " --data-raw ", shell_word(request.body))
                                        : concat("printf ", shell_word(printf_format(request.body)),
                                                 " | ", line, " --data-binary @-");
}

}  // namespace saltgate::cli
