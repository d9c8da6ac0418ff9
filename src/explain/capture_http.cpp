#include <algorithm>
#include <charconv>
#include <optional>
#include <utility>

#include "explain/capture_forms.hpp"
#include "explain/text.hpp"
#include "http/wire/parser.hpp"
#include "text/strings.hpp"

namespace saltgate::explain {
namespace {

std::optional<std::size_t> read_size(std::string_view text, int base) {
  std::size_t size = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), size, base);
  return error == std::errc() && end == text.data() + text.size() ? std::optional(size)
                                                                  : std::nullopt;
}

/// The head as the gateway's parser takes it. The framing is set aside, since editors spoil it.
struct MendedHead {
  std::string text;
  std::optional<std::size_t> length;
  bool chunked = false;
};

MendedHead take_head(std::string_view& rest) {
  std::string_view first = trim(take_until(rest, '\n'));
  if (first.starts_with("HTTP/")) {
    throw CaptureError("the capture is a response; give the request that it answered");
  }
  MendedHead head{concat(trim(first.substr(0, first.rfind(" HTTP/"))), " HTTP/1.1")};
  while (!rest.empty()) {
    const std::string_view line = take_until(rest, '\n');
    std::string_view value = trim(line);
    if (value.empty()) {
      break;
    }
    const std::string_view name = take_until(value, ':');
    if (equals_ignoring_case(name, "Content-Length")) {
      head.length = read_size(trim(value), 10);
    } else if (equals_ignoring_case(name, "Transfer-Encoding")) {
      head.chunked = contains_ignoring_case(value, "chunked");
    } else if (name.empty()) {  // One of HTTP/2's pseudo-headers.
      if (take_until(value, ':') == "authority") {
        append(head.text, "\r\nHost:", value);
      }
    } else {
      append(head.text, contains(" \t", line.front()) ? " " : "\r\n", trim(line));
    }
  }
  head.text += "\r\n\r\n";
  return head;
}

/// Unlike the gateway's parser, this takes either line end, and needs none after the last chunk.
std::optional<std::string> join_chunks(std::string_view rest) {
  std::string body;
  while (true) {
    std::string_view line = take_until(rest, '\n');
    const std::optional<std::size_t> size = read_size(trim(take_until(line, ';')), 16);
    if (!size || *size > rest.size()) {
      return std::nullopt;
    }
    if (*size == 0) {
      return body;
    }
    body += rest.substr(0, *size);
    rest.remove_prefix(*size);
    if (!trim(take_until(rest, '\n')).empty()) {
      return std::nullopt;
    }
  }
}

/// The body that fits the framing, with the line ends that it has or those that it may have had.
std::optional<std::string> framed_body(std::string_view rest, const MendedHead& head) {
  for (const std::string& text : {std::string(rest), with_crlf(rest), with_lf(rest)}) {
    if (head.chunked) {
      if (std::optional<std::string> body = join_chunks(text)) {
        return body;
      }
    } else if (head.length && *head.length <= text.size() &&
               trim(std::string_view(text).substr(*head.length)).empty()) {
      return text.substr(0, *head.length);
    }
  }
  return std::nullopt;
}

}  // namespace

Capture read_raw_http(std::string_view text) {
  const MendedHead mended = take_head(text);
  http::Head head;
  if (const auto fault = http::Parser().parse_head(http::MessageKind::request, mended.text, head)) {
    throw CaptureError(concat("the capture is neither a raw HTTP request nor a curl command. ",
                              fault->detail.english()));
  }
  Capture capture{{.method = std::string(head.method), .target = std::string(head.target)}};
  for (const Header& field : head.fields) {
    capture.request.headers.emplace_back(field.name, field.value);
  }
  if (std::optional<std::string> body = framed_body(text, mended)) {
    capture.request.body = std::move(*body);
  } else {
    capture.request.body = text.substr(0, text.find_last_not_of("\r\n") + 1);
    if (mended.chunked || mended.length) {
      capture.notes.push_back(concat(
          "The body does not fit its ", mended.chunked ? "chunked framing" : "Content-Length",
          ", so all ", std::to_string(capture.request.body.size()),
          " bytes after the headers were taken; it may have been edited or cut short."));
    }
  }
  if (mended.length) {
    capture.request.headers.emplace_back("Content-Length",
                                         std::to_string(capture.request.body.size()));
  }
  return capture;
}

}  // namespace saltgate::explain
