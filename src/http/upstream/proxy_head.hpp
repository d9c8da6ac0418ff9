#pragma once

#include <string_view>

#include "http/exchange.hpp"
#include "http/net/buffer.hpp"
#include "http/wire/client.hpp"
#include "http/wire/head.hpp"

// What a proxy keeps, drops and adds as it passes a head on.
namespace saltgate::http {

/// All but the framing and the empty line. `default_host` serves a request that names no host.
void write_forwarded_request(Buffer& out, const Client& client, const Forwarding& forwarding,
                             const Handler& handler, std::string_view default_host);

/// The status line and the end-to-end fields, with a `Date` if they lack one.
void write_forwarded_reply(Client& client, const Head& reply, const Handler& handler);

/// Whether the reply's field at `index` goes on to the client.
bool passes_reply_field(const Head& reply, std::size_t index, const Handler& handler);

}  // namespace saltgate::http
