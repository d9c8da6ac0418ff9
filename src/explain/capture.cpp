#include "explain/capture.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "explain/capture_forms.hpp"
#include "explain/text.hpp"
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
    throw CaptureError("the capture is damaged UTF-16, or no text; save it as UTF-8");
  }
  return std::move(*text);
}

std::string* header_of(OutgoingRequest& request, std::string_view name) {
  const auto found = std::ranges::find_if(request.headers, [&](const auto& header) {
    return equals_ignoring_case(header.first, name);
  });
  return found == request.headers.end() ? nullptr : &found->second;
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

void mend_multipart(Capture& capture) {
  const std::string* type = header_of(capture.request, "Content-Type");
  std::string& body = capture.request.body;
  if (type != nullptr && starts_with_ignoring_case(*type, "multipart/") && contains(body, '\n') &&
      body.find("\r\n") == std::string::npos) {
    body = with_crlf(body);
    capture.notes.emplace_back("The multipart body's line ends were taken to be CRLF.");
  }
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
    throw CaptureError("the capture is empty; give a raw HTTP request or a curl command");
  }
  Capture capture = starts_with_ignoring_case(rest, "curl") ? read_curl(rest) : read_raw_http(rest);
  split_url(capture.request);
  mend_multipart(capture);
  return capture;
}

}  // namespace saltgate::explain
