#include "http/proxy_head.hpp"

#include "http/writer.hpp"

namespace saltgate::http {

void write_forwarded_request(Buffer& out, const Client& client, const Forwarding& forwarding,
                             const Handler& handler, std::string_view default_host) {
  const Head& head = client.head();
  out.append(head.method, " ", forwarding.target,
             " HTTP/1.1\r\nHost: ", head.host.empty() ? default_host : head.host, kLineEnd);
  for (std::size_t index = 0; index < head.fields.size(); ++index) {
    const Role role = head.roles[index];
    if ((role == Role::end_to_end || role == Role::date) &&
        !handler.drops_request_header(head.fields[index].name)) {
      write_field(out, head.fields[index]);
    }
  }
  out.append("Via: ", head.http11 ? "1.1" : "1.0",
             " saltgate\r\nX-Forwarded-For: ", client.true_address(),
             "\r\nX-Forwarded-Proto: ", client.true_scheme(), kLineEnd);
  if (!head.host.empty()) {
    write_field(out, {"X-Forwarded-Host", head.host});
  }
  write_added_fields(out, forwarding.request_headers);
}

void write_forwarded_reply(Buffer& out, const Head& reply, const Handler& handler) {
  write_status_line(out, reply.status, reply.reason);
  bool dated = false;
  for (std::size_t index = 0; index < reply.fields.size(); ++index) {
    if (passes_reply_field(reply, index, handler)) {
      write_field(out, reply.fields[index]);
      dated = dated || reply.roles[index] == Role::date;
    }
  }
  if (!dated) {
    write_date(out);
  }
}

bool passes_reply_field(const Head& reply, std::size_t index, const Handler& handler) {
  const Role role = reply.roles[index];
  return role != Role::content_length && role != Role::transfer_encoding &&
         role != Role::connection && role != Role::hop_by_hop &&
         !handler.drops_reply_header(reply.fields[index].name);
}

}  // namespace saltgate::http
