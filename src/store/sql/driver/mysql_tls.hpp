#pragma once

#include <mysql.h>

#include <string>

#include "store/sql/driver/url.hpp"

// Gives a URL's TLS options one meaning under MariaDB Connector/C 3.3 and 3.4.
namespace saltgate::store::sql {

/// With `sslca`, nothing of the account is sent before the server has shown a certificate of that
/// authority for the URL's host. Without it, there is no TLS.
void choose_tls(MYSQL* connection, const Url& url);

/// The library's reason, and the cure if it is a matter of TLS.
std::string why_not_connected(MYSQL* connection, const Url& url);

}  // namespace saltgate::store::sql
