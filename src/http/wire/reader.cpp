#include "http/wire/reader.hpp"

#include <algorithm>
#include <utility>

#include "http/settings/limits.hpp"
#include "messages/http.hpp"
#include "text/strings.hpp"

namespace saltgate::http {
namespace {

constexpr std::size_t kUsualRead = std::size_t{16} * 1024;
constexpr std::size_t kBulkRead = std::size_t{64} * 1024;
/// For a chunk-size line, or for the last one with all trailers.
constexpr std::size_t kMostFramingBytes = std::size_t{8} * 1024;
constexpr std::size_t kBareStatusLine = std::string_view("HTTP/1.1 200").size();

}  // namespace

Io Reader::fill(Socket& socket) {
  const std::size_t wanted = in_bulk_ ? kBulkRead : kUsualRead;
  const std::span<char> room = input_.prepare(wanted - std::min(input_.size(), wanted / 2));
  const Transfer transfer = socket.read(room);
  input_.commit(transfer.bytes);
  in_bulk_ = in_bulk_ || transfer.bytes == room.size();
  return transfer.result;
}

void Reader::next_message() {
  head_.clear();
  head_text_.recycle();
  fault_.reset();
  scanned_ = line_start_ = lines_ = 0;
  has_head_ = false;
}

void Reader::recycle() {
  next_message();
  input_.recycle();
  in_bulk_ = false;
}

void Reader::shrink() {
  input_.shrink();
  use_small_reads();
}

bool Reader::take_head(MessageKind kind, std::size_t most_bytes, std::size_t most_fields) {
  // Some clients end a body with a line break that its length does not count.
  while (lines_ == 0 && input_.view().starts_with("\r\n")) {
    input_.consume(2);
    scanned_ = 0;
  }
  if (!find_head_end(most_bytes, most_fields)) {
    return false;
  }
  const std::string_view text = input_.view().substr(0, scanned_);
  if (kind != MessageKind::request && text.find('\r') == kBareStatusLine) {
    // Servers do leave out the space before an empty reason, which Beast insists on.
    head_text_.append(text.substr(0, kBareStatusLine), " ", text.substr(kBareStatusLine));
  } else {
    head_text_.append(text);
  }
  input_.consume(scanned_);
  fault_ = parser_.parse_head(kind, head_text_.view(), head_);
  if (!fault_) {
    fault_ = kind == MessageKind::request ? validate_request(head_) : validate_reply(head_);
  }
  has_head_ = !fault_;
  return has_head_;
}

// Beast would unfold a folded line, and wait for ever on lines that end in a bare line feed.
bool Reader::find_head_end(std::size_t most_bytes, std::size_t most_fields) {
  const std::string_view text = input_.view().substr(0, most_bytes);
  for (std::size_t end = 0; (end = text.find('\n', scanned_)) != std::string_view::npos;) {
    const std::string_view line = text.substr(line_start_, end - line_start_);
    line_start_ = scanned_ = end + 1;
    if (!line.ends_with('\r')) {
      return refuse(Failure::malformed_request, msg::http_bare_line_feed());
    }
    if (line.size() == 1) {
      return true;
    }
    if (line[0] == ' ' || line[0] == '\t') {
      return refuse(Failure::malformed_request, msg::http_folded_line());
    }
    if (lines_++ > most_fields) {
      return refuse(Failure::headers_too_large, msg::http_too_many_fields(most_fields));
    }
  }
  scanned_ = text.size();
  if (lines_ == 0 && !text.empty() && text[0] != '\r' && is_control(text[0])) {
    return refuse(Failure::malformed_request, msg::http_tls_on_plain_port());
  }
  if (text.size() < most_bytes) {
    return false;
  }
  return lines_ == 0 ? refuse(Failure::target_too_long, msg::http_target_too_long(most_bytes))
                     : refuse(Failure::headers_too_large, msg::http_headers_too_large(most_bytes));
}

std::string_view Reader::take_body() {
  while (has_head_ && !fault_ && !parser_.done() && !input_.empty()) {
    const Parser::BodyStep step = parser_.parse_body(input_.view());
    const std::size_t framing = step.used == 0 ? input_.size() : step.used - step.part.size();
    if (!step.valid) {
      refuse(Failure::malformed_request, msg::http_bad_chunk());
    } else if (framing > kMostFramingBytes) {
      refuse(Failure::headers_too_large, msg::http_chunk_framing_too_large());
    } else {
      input_.consume(step.used);
      if (step.used == 0 || !step.part.empty()) {
        return step.part;
      }
    }
  }
  return {};
}

std::string_view Reader::take_input() {
  const std::string_view all = input_.view();
  input_.consume(all.size());
  return all;
}

bool Reader::refuse(Failure failure, Message detail) {
  fault_ = Fault{failure, std::move(detail)};
  return false;
}

std::size_t room_to_hold(const Buffer& body, std::optional<std::uint64_t> length,
                         std::size_t limit) {
  constexpr std::size_t kFreeBytes = std::size_t{8} * 1024;
  const std::size_t most = std::min<std::uint64_t>(length.value_or(limit), limit);
  if (body.size() < kFreeBytes || body.capacity() >= most) {
    return 0;
  }
  if (length || body.size() >= kSmallBodyBytes / 2) {
    return most;
  }
  // Most bodies of unknown length are small.
  return body.capacity() < kSmallBodyBytes ? std::min(most, kSmallBodyBytes) : 0;
}

}  // namespace saltgate::http
