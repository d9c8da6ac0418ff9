#include <string_view>
#include <utility>

#include "http/upstream/relay.hpp"
#include "http/wire/smuggling.hpp"
#include "http/wire/writer.hpp"
#include "messages/http.hpp"
#include "text/strings.hpp"

namespace saltgate::http {
namespace {

/// How much of a streamed request is kept for a second try.
constexpr std::size_t kMostKeptBytes = std::size_t{16} * 1024;
/// How much of a streamed body is awaited, and for how long, before its head goes out.
constexpr std::size_t kMostGatheredBytes = std::size_t{64} * 1024;
constexpr Millis kGatheringTimeout = 50;

bool is_idempotent(std::string_view method) {
  return method == "GET" || method == "HEAD" || method == "PUT" || method == "DELETE" ||
         method == "OPTIONS" || method == "TRACE";
}

constexpr std::string_view kForwardedHost = "X-Forwarded-Host";

/// Whether it is a part of the URL that the client called, from which a back end builds its links.
bool states_public_url(const Header& field) {
  return !field.value.empty() && (equals_ignoring_case(field.name, kForwardedHost) ||
                                  equals_ignoring_case(field.name, "X-Forwarded-Port") ||
                                  equals_ignoring_case(field.name, "X-Forwarded-Prefix"));
}

}  // namespace

void Relay::write_request(const Request& request) {
  const Head& head = client_.head();
  upload_.resendable = may_resend();
  upload_.streaming = request.body_unread;
  if (head.has_body()) {
    const bool too_large = upload_.streaming && head.content_length > kMostGatheredBytes;
    upload_.last = !has_usual_body(head.method) || too_large || resembles_request(request.body);
    upload_.gathering = upload_.streaming && !upload_.last;
  }
  write_addressed_part(out_);
  addressed_bytes_ = out_.size();
  if (head.websocket) {
    out_.append(kUpgradeFields);
  }
  if (head.content_length) {
    write_content_length(out_, *head.content_length);
  } else if (upload_.streaming) {
    out_.append(kChunkedField);
  } else if (head.chunked) {
    write_content_length(out_, request.body.size());
  }
  out_.append(kLineEnd);
  upload_.body_start = out_.size();
  if (request.body.size() > kMostKeptBytes) {
    upload_.tail = request.body;
  } else {
    out_.append(request.body);
  }
}

void Relay::write_addressed_part(Buffer& out) const {
  const Head& head = client_.head();
  out.append(head.method, " ", forwarding_.target,
             " HTTP/1.1\r\nHost: ", head.host.empty() ? upstream_->authority() : head.host,
             kLineEnd);
  bool host_stated = false;
  for (std::size_t index = 0; index < head.fields.size(); ++index) {
    const Header& field = head.fields[index];
    const Role role = head.roles[index];
    if (role == Role::forwarded && client_.forwarded.is_trusted() && states_public_url(field)) {
      write_field(out, field);
      host_stated = host_stated || equals_ignoring_case(field.name, kForwardedHost);
    } else if ((role == Role::end_to_end || role == Role::date) &&
               !handler_.drops_request_header(field.name)) {
      write_field(out, field);
    }
  }
  out.append("Via: ", head.http11 ? "1.1" : "1.0",
             " saltgate\r\nX-Forwarded-For: ", client_.true_address(),
             "\r\nX-Forwarded-Proto: ", client_.true_scheme(), kLineEnd);
  if (!host_stated && !head.host.empty()) {
    write_field(out, {kForwardedHost, head.host});
  }
  write_added_fields(out, forwarding_.request_headers);
  if (upload_.last) {
    out.append("Connection: close\r\n");
  }
}

// Only a body that has been seen whole can be known to hold no request.
bool Relay::gather(Millis now) {
  queue_request_body();
  const auto body = [this] { return out_.view().substr(upload_.body_start); };
  if (running() && upload_.streaming && body().size() <= kMostGatheredBytes) {
    const Io result = client_.fill_body();
    client_.flush();
    upload_.gathering_ends = deadline_ = upload_.gathering_ends.value_or(now + kGatheringTimeout);
    if (result == Io::moved) {
      return true;
    }
    if (result == Io::blocked && now < deadline_) {
      state_ = State::waiting;
      return true;
    }
  }
  upload_.gathering = false;
  if (!running()) {
    return false;
  }
  if (upstream_->reused() && upstream_->socket().peer_closed()) {
    upstream_ = pool_.replace(*upstream_, *client_.socket);
  }
  if (upload_.streaming || resembles_request(body())) {
    upload_.last = true;
    rewind_request();
  }
  return false;
}

void Relay::rewind_request() {
  Buffer fresh;
  write_addressed_part(fresh);
  const std::size_t old_bytes = std::exchange(addressed_bytes_, fresh.size());
  upload_.body_start += addressed_bytes_ - old_bytes;
  fresh.append(out_.view().substr(old_bytes));
  out_ = std::move(fresh);
  upload_.sent = 0;
  upload_.resendable = may_resend();
  upload_.cut_short = false;
}

bool Relay::may_resend() const {
  return (upstream_->reused() || upstream_->has_next()) && is_idempotent(client_.head().method);
}

bool Relay::upload() {
  if (upload_.cut_short) {
    // A client may read nothing until it has sent everything.
    return upload_.streaming && client_.socket->discard() == Io::moved;
  }
  bool moved = false;
  if (upload_.streaming) {
    queue_request_body();
    moved = running() && upload_.streaming && !has_unsent() && read_request_body();
  }
  if (!running() || !has_unsent()) {
    return moved;
  }
  const Transfer transfer = upstream_->socket().write(
      upload_.sent < out_.size() ? out_.view().substr(upload_.sent)
                                 : upload_.tail.substr(upload_.sent - out_.size()));
  upload_.sent += transfer.bytes;
  // The upstream may have answered before it closed, so its reply is still read.
  upload_.cut_short = transfer.result == Io::failed;
  return moved || transfer.result != Io::blocked;
}

bool Relay::read_request_body() {
  const Io result = client_.fill_body();
  if (result == Io::moved) {
    if (!upload_.resendable || out_.size() > kMostKeptBytes) {
      out_.clear();
      upload_.sent = 0;
      upload_.resendable = false;
    }
    queue_request_body();
  } else if (result == Io::ended && download_.has_head) {
    upload_.cut_short = true;
  } else if (result != Io::blocked) {
    end(State::abandoned, kClientLeft);
  }
  return result != Io::blocked;
}

void Relay::queue_request_body() {
  const bool chunked = client_.head().chunked;
  for (std::string_view part; !(part = client_.in.take_body()).empty();) {
    if (forwarding_.watch_body && !handler_.allows_body_part(part)) {
      return fail({Failure::body_rejected, msg::http_body_rejected()});
    }
    write_body_part(out_, part, chunked);
  }
  if (client_.in.fault()) {
    fail(*client_.in.fault());
  } else if (client_.in.done()) {
    upload_.streaming = false;
    out_.append(chunked ? kLastChunk : "");
  }
}

}  // namespace saltgate::http
