#pragma once

#include "config/settings.hpp"

// What the commands that run a server share.
namespace saltgate::cli {

/// Raises the open-file limit, ignores SIGPIPE, and holds SIGINT and SIGTERM for
/// `wait_for_stop_signal`. Call it before any thread starts, so before the first log message.
void prepare_to_serve();

/// Prints "saltgate listening on http://HOST:PORT", or https, to standard error.
void announce_listening(const config::ListenAddress& address, bool tls = false);

/// Returns once SIGINT or SIGTERM has arrived.
void wait_for_stop_signal();
/// Makes `wait_for_stop_signal` return. Any thread may call it.
void raise_stop_signal();

/// Holds SIGHUP for `wait_for_order`. Call it before any thread starts.
void hold_reload_signal();

/// What SIGHUP, SIGTERM and SIGINT ask for.
enum class Order { reload, drain, stop };
Order wait_for_order();

}  // namespace saltgate::cli
