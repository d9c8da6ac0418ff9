#pragma once

#include "config/value.hpp"
#include "http/tls_settings.hpp"

// The files are not opened here: a command that serves nothing needs no right to read a key.
namespace saltgate::config {

/// A listener's `tls: {cert, key}`.
http::TlsFiles read_tls(const Value& block);

http::UpstreamTrust read_upstream_tls(const Value& block);

}  // namespace saltgate::config
