#include "http/upstream/proxy_head.hpp"

#include "http/wire/writer.hpp"
#include "text/strings.hpp"

namespace saltgate::http {
namespace {

constexpr std::string_view kForwardedHost = "X-Forwarded-Host";

/// Whether it is a part of the URL that the client called, from which a back end builds its links.
bool states_public_url(const Header& field) {
  return !field.value.empty() && (equals_ignoring_case(field.name, kForwardedHost) ||
                                  equals_ignoring_case(field.name, "X-Forwarded-Port") ||
                                  equals_ignoring_case(field.name, "X-Forwarded-Prefix"));
}

}  // namespace

void write_forwarded_request(Buffer& out, const Client& client, const Forwarding& forwarding,
                             const Handler& handler, std::string_view default_host) {
  const Head& head = client.head();
  out.append(head.method, " ", forwarding.target,
             " HTTP/1.1\r\nHost: ", head.host.empty() ? default_host : head.host, kLineEnd);
  bool host_stated = false;
  for (std::size_t index = 0; index < head.fields.size(); ++index) {
    const Header& field = head.fields[index];
    const Role role = head.roles[index];
    if (role == Role::provenance && client.stated.is_trusted() && states_public_url(field)) {
      write_field(out, field);
      host_stated = host_stated || equals_ignoring_case(field.name, kForwardedHost);
    } else if ((role == Role::end_to_end || role == Role::date) &&
               !handler.drops_request_header(field.name)) {
      write_field(out, field);
    }
  }
  out.append("Via: ", head.http11 ? "1.1" : "1.0",
             " saltgate\r\nX-Forwarded-For: ", client.true_address(),
             "\r\nX-Forwarded-Proto: ", client.true_scheme(), kLineEnd);
  if (!host_stated && !head.host.empty()) {
    write_field(out, {kForwardedHost, head.host});
  }
  write_added_fields(out, forwarding.request_headers);
}

void write_forwarded_reply(Client& client, const Head& reply, const Handler& handler) {
  Buffer& out = client.out;
  client.begin_head(reply.status, reply.reason);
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
