#pragma once

#include "config/settings.hpp"

// What the commands that run a server share.
namespace saltgate::cli {

/// Raises the open-file limit, ignores SIGPIPE, and holds SIGINT and SIGTERM for
/// `wait_for_stop_signal`. Call it before any thread starts, so before the first log message.
void prepare_to_serve();

/// Prints "saltgate listening on http://HOST:PORT" to standard error.
void announce_listening(const config::ListenAddress& address);

/// Returns once SIGINT or SIGTERM has arrived.
void wait_for_stop_signal();

}  // namespace saltgate::cli
