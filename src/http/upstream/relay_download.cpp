#include <algorithm>
#include <string_view>
#include <utility>

#include "http/upstream/relay.hpp"
#include "http/wire/writer.hpp"
#include "messages/http.hpp"
#include "text/strings.hpp"

namespace saltgate::http {
namespace {

constexpr std::size_t kMostHeadBytes = std::size_t{64} * 1024;
constexpr std::size_t kMostFields = 1000;
constexpr int kSwitchingProtocols = 101;

Fault invalid_reply() {
  return {Failure::upstream_failed, msg::upstream_reply_invalid()};
}

bool is_event_stream(const Head& reply) {
  return std::ranges::any_of(reply.fields, [](const Header& field) {
    return equals_ignoring_case(field.name, "Content-Type") &&
           starts_with_ignoring_case(field.value, "text/event-stream");
  });
}

}  // namespace

std::size_t Relay::room_wanted() const {
  return holds_reply() && download_.has_head
             ? room_to_hold(held_body_, in_.head().content_length, forwarding_.buffer_reply)
             : 0;
}

bool Relay::download() {
  if (!client_.out.empty()) {
    return false;
  }
  const Io result = in_.fill(upstream_->socket());
  if (result == Io::moved) {
    download_.begun = true;
    if (download_.has_head || take_reply_head()) {
      take_reply_body();
    }
  } else if (result != Io::blocked) {
    on_upstream_closed(result);
  }
  return result != Io::blocked;
}

bool Relay::take_reply_head() {
  const MessageKind kind =
      client_.wants_head_only() ? MessageKind::reply_to_head : MessageKind::reply;
  while (in_.take_head(kind, kMostHeadBytes, kMostFields)) {
    const int status = in_.head().status;
    if (status >= 200) {
      download_.has_head = true;
      upstream_->note_answer();
      download_.events = is_event_stream(in_.head());
      if (download_.events) {
        forwarding_.buffer_reply = 0;
        handler_.on_event_stream();
      }
      holds_reply() ? begin_held_reply() : begin_streamed_reply();
      return running();
    }
    if (status == kSwitchingProtocols) {
      if (!open_tunnel()) {
        fail(invalid_reply());
      }
      return false;
    }
    // We answer `Expect` ourselves, and HTTP/1.0 knows no interim replies.
    if (status != 100 && client_.head().http11) {
      write_reply_head();
      client_.out.append(kLineEnd);
    }
    in_.next_message();
  }
  if (in_.fault()) {
    fail(invalid_reply());
  }
  return false;
}

void Relay::write_reply_head() {
  const Head& reply = in_.head();
  Buffer& out = client_.out;
  client_.begin_head(reply.status, reply.reason);
  bool dated = false;
  for (std::size_t index = 0; index < reply.fields.size(); ++index) {
    if (passes_reply_field(index)) {
      write_field(out, reply.fields[index]);
      dated = dated || reply.roles[index] == Role::date;
    }
  }
  if (!dated) {
    write_date(out);
  }
}

bool Relay::passes_reply_field(std::size_t index) const {
  const Head& reply = in_.head();
  const Role role = reply.roles[index];
  return role != Role::content_length && role != Role::transfer_encoding &&
         role != Role::connection && role != Role::hop_by_hop &&
         !handler_.drops_reply_header(reply.fields[index].name);
}

void Relay::begin_streamed_reply() {
  const Head& head = in_.head();
  Buffer& out = client_.out;
  write_reply_head();
  write_added_fields(out, forwarding_.reply_headers);
  if (head.content_length && head.status != 204) {
    write_content_length(out, *head.content_length);
  } else if (!in_.done() && client_.head().http11) {
    download_.chunked = true;
    out.append(kChunkedField);
  } else {
    client_.answer.ends_at_close = !in_.done();
  }
  client_.end_head(head.status);
}

void Relay::begin_held_reply() {
  const Head& head = in_.head();
  if (!in_.done() && head.content_length.value_or(0) > forwarding_.buffer_reply) {
    return refuse_large_reply();
  }
  for (std::size_t index = 0; index < head.fields.size(); ++index) {
    if (passes_reply_field(index)) {
      held_fields_.push_back(head.fields[index]);
    }
  }
}

void Relay::take_reply_body() {
  for (std::string_view part; !(part = in_.take_body()).empty();) {
    if (!holds_reply()) {
      write_body_part(client_.out, part, download_.chunked);
    } else if (held_body_.size() + part.size() <= forwarding_.buffer_reply) {
      held_body_.append(part);
    } else {
      return refuse_large_reply();
    }
  }
  if (in_.fault()) {
    fail(invalid_reply());
  } else if (in_.done()) {
    finish_reply();
  }
}

void Relay::refuse_large_reply() {
  fail({Failure::reply_too_large, msg::upstream_reply_too_large(forwarding_.buffer_reply)});
}

void Relay::on_upstream_closed(Io how) {
  if (download_.has_head && in_.ends_at_close() && how == Io::ended &&
      !upstream_->socket().cut_off()) {
    return finish_reply();
  }
  const bool resends =
      !download_.begun && upload_.resendable && !(upload_.cut_short && upload_.streaming);
  // The close of a pooled connection says nothing of the server's health.
  if (resends && upstream_->reused()) {
    upstream_ = pool_.replace(*upstream_, *client_.socket);
    rewind_request();
  } else if (!resends || !fail_over()) {
    if (!download_.begun && !upstream_->reused()) {
      upstream_->note_failure();
    }
    fail({Failure::upstream_failed, msg::upstream_closed_early()});
  }
}

void Relay::finish_reply() {
  if (download_.chunked) {
    client_.out.append(kLastChunk);
  }
  const Head& head = in_.head();
  const bool request_taken =
      !upload_.streaming && !upload_.cut_short && !has_unsent() && !upload_.last;
  // A 204 that announces a body may yet send it, to be taken for the next reply.
  const bool body_may_follow =
      head.status == 204 && (head.chunked || head.content_length.value_or(0) > 0);
  // After a refused upgrade, some servers no longer read HTTP on the connection.
  if (request_taken && head.keep_alive && in_.done() && !in_.has_input() && !body_may_follow &&
      !client_.head().websocket) {
    pool_.give_back(std::move(upstream_));
  }
  end(holds_reply() ? State::held : State::finished);
}

}  // namespace saltgate::http
