#include "explain/capture.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "core/request/headers.hpp"
#include "explain/spelling.hpp"
#include "http/wire/parser.hpp"
#include "messages/captures.hpp"
#include "text/strings.hpp"

namespace saltgate::explain {
namespace {

/// A request starts with ASCII, so without a BOM a zero byte tells UTF-16 and its byte order.
std::string as_utf8(std::string_view bytes) {
  const bool little = bytes.starts_with("\xFF\xFE") || (bytes.size() > 1 && bytes[1] == '\0');
  if (!little && !bytes.starts_with("\xFE\xFF") && !bytes.starts_with('\0')) {
    return std::string(bytes);
  }
  std::optional<std::string> text =
      Transcoder(little ? "UTF-16LE" : "UTF-16BE", "UTF-8").convert(bytes);
  if (!text) {
    throw CaptureError(msg::capture_damaged());
  }
  return std::move(*text);
}

/// Turns a URL into a target and a Host header.
void split_url(OutgoingRequest& request) {
  std::string_view url = request.target;
  url = url.substr(0, url.find('#'));
  if (!url.starts_with('/')) {
    if (const std::size_t mark = url.find("://"); mark < url.find_first_of("/?")) {
      url.remove_prefix(mark + 3);
    }
    const std::string_view authority = url.substr(0, url.find_first_of("/?"));
    url.remove_prefix(authority.size());
    if (header_of(request, "Host") == nullptr) {
      request.headers.emplace_back("Host", authority.substr(authority.rfind('@') + 1));
    }
  }
  request.target = concat(url.starts_with('/') ? "" : "/", url);
}

void repair_multipart(Capture& capture) {
  const std::string* type = header_of(capture.request, "Content-Type");
  std::string& body = capture.request.body;
  if (type != nullptr && starts_with_ignoring_case(*type, "multipart/") && contains(body, '\n') &&
      body.find("\r\n") == std::string::npos) {
    body = with_crlf(body);
    capture.notes.emplace_back(msg::note_multipart_line_ends());
  }
}

/// The head as the gateway's parser takes it. The framing is set aside, since editors spoil it.
struct RepairedHead {
  std::string text;
  std::optional<std::size_t> length;
  bool chunked = false;
};

RepairedHead take_head(std::string_view& rest) {
  std::string_view first = trim(take_until(rest, '\n'));
  if (first.starts_with("HTTP/")) {
    throw CaptureError(msg::capture_is_response());
  }
  RepairedHead head{concat(trim(first.substr(0, first.rfind(" HTTP/"))), " HTTP/1.1")};
  while (!rest.empty()) {
    const std::string_view line = take_until(rest, '\n');
    std::string_view value = trim(line);
    if (value.empty()) {
      break;
    }
    const std::string_view name = take_until(value, ':');
    if (equals_ignoring_case(name, "Content-Length")) {
      head.length = parse_number<std::size_t>(trim(value));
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
    const auto size = parse_number<std::size_t>(trim(take_until(line, ';')), 16);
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
std::optional<std::string> framed_body(std::string_view rest, const RepairedHead& head) {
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

Capture read_raw_http(std::string_view text) {
  const RepairedHead repaired = take_head(text);
  http::Head head;
  if (const auto fault =
          http::Parser().parse_head(http::MessageKind::request, repaired.text, head)) {
    throw CaptureError(msg::capture_unrecognised(fault->detail));
  }
  Capture capture{{.method = std::string(head.method), .target = std::string(head.target)}};
  for (const Header& field : head.fields) {
    capture.request.headers.emplace_back(field.name, field.value);
  }
  if (std::optional<std::string> body = framed_body(text, repaired)) {
    capture.request.body = std::move(*body);
  } else {
    capture.request.body = text.substr(0, text.find_last_not_of("\r\n") + 1);
    if (repaired.chunked || repaired.length) {
      const auto note = repaired.chunked ? msg::note_chunks_broken : msg::note_length_differs;
      capture.notes.push_back(note(capture.request.body.size()));
    }
  }
  if (repaired.length) {
    capture.request.headers.emplace_back("Content-Length",
                                         std::to_string(capture.request.body.size()));
  }
  return capture;
}

}  // namespace

Capture read_capture(std::string_view text) {
  std::string decoded = as_utf8(text);
  if (!contains(decoded, '\n')) {
    std::ranges::replace(decoded, '\r', '\n');
  }
  std::string_view rest = decoded;
  while (rest.starts_with(kUtf8Bom)) {
    rest.remove_prefix(kUtf8Bom.size());
  }
  // `copy` on Windows ends a file with Ctrl-Z.
  rest.remove_suffix(rest.ends_with('\x1a') ? 1 : 0);
  rest.remove_prefix(std::min(rest.find_first_not_of(" \t\r\n$"), rest.size()));
  if (rest.empty()) {
    throw CaptureError(msg::capture_empty());
  }
  Capture capture = starts_with_ignoring_case(rest, "curl") ? read_curl(rest) : read_raw_http(rest);
  split_url(capture.request);
  repair_multipart(capture);
  return capture;
}

}  // namespace saltgate::explain
