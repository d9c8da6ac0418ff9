#pragma once

#include "config/file/value.hpp"
#include "http/settings/tls.hpp"

// The files are not opened here: a command that serves nothing needs no right to read a key.
namespace saltgate::config {

/// A listener's `tls: {cert, key}`.
http::TlsFiles read_tls(const Value& block);

http::UpstreamTrust read_upstream_tls(const Value& block);

}  // namespace saltgate::config
