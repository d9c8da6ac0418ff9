#pragma once

#include <csignal>
#include <initializer_list>
#include <string_view>
#include <thread>

#include "base/descriptor.hpp"
#include "config/settings.hpp"

// What the commands that run a server need from the system: signals, limits and systemd.
namespace saltgate::cli {

/// Keeps them pending, for `wait_for_signal`. Call it before any thread starts, so before the first
/// log message.
void hold_signals(std::initializer_list<int> signals);
int wait_for_signal(std::initializer_list<int> signals);

/// Raises the open-file limit, ignores SIGPIPE, and holds SIGINT and SIGTERM.
void prepare_to_serve();

/// While it lives, SIGINT and SIGTERM, which must be held, end the process at once. It is for the
/// start, which a store may keep waiting, and which is safe to leave at any point.
class ExitOnStop {
 public:
  ExitOnStop();
  ~ExitOnStop();

 private:
  Descriptor signals_;
  Descriptor end_;
  std::jthread thread_;
};

/// Prints "saltgate listening on http://HOST:PORT", or https, to standard error.
void announce_listening(const config::ListenAddress& address, bool tls = false);

/// Where a client on this host reaches a listener: "every interface" is no address to connect to.
config::ListenAddress local_address(config::ListenAddress listen);

/// Tells systemd how the service stands, in the lines that sd_notify(3) describes. Without
/// $NOTIFY_SOCKET it does nothing.
void notify_systemd(std::string_view state);

}  // namespace saltgate::cli
