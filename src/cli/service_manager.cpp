#include "cli/service_manager.hpp"

#include <sys/socket.h>
#include <sys/un.h>

#include <cerrno>
#include <chrono>
#include <cstddef>
#include <cstdlib>
#include <string>
#include <system_error>

#include "base/descriptor.hpp"
#include "base/log.hpp"
#include "text/strings.hpp"

namespace saltgate::cli {
namespace {

void notify(const std::string& state) {
  const char* variable = std::getenv("NOTIFY_SOCKET");
  const std::string_view name = variable != nullptr ? variable : "";
  if (name.empty()) {
    return;
  }
  sockaddr_un address{.sun_family = AF_UNIX, .sun_path = {}};
  if (name.size() >= sizeof address.sun_path || (name.front() != '/' && name.front() != '@')) {
    return log::warn("$NOTIFY_SOCKET names no Unix socket, so the service manager is told nothing");
  }
  name.copy(address.sun_path, name.size());
  if (name.front() == '@') {
    address.sun_path[0] = '\0';
  }
  const Descriptor sender(socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0));
  const timeval patience{.tv_sec = 5, .tv_usec = 0};
  if (!sender ||
      setsockopt(sender.get(), SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience) != 0 ||
      sendto(sender.get(), state.data(), state.size(), MSG_NOSIGNAL,
             reinterpret_cast<const sockaddr*>(&address),
             static_cast<socklen_t>(offsetof(sockaddr_un, sun_path) + name.size())) < 0) {
    const std::string cause = std::generic_category().message(errno);
    log::warn(concat("cannot reach the service manager at $NOTIFY_SOCKET: ", cause));
  }
}

}  // namespace

void notify_ready(std::string_view status) {
  notify(concat("READY=1\nSTATUS=", status));
}

void notify_reloading() {
  const auto now = std::chrono::duration_cast<std::chrono::microseconds>(
      std::chrono::steady_clock::now().time_since_epoch());
  notify(concat("RELOADING=1\nMONOTONIC_USEC=", std::to_string(now.count())));
}

void notify_stopping() {
  notify("STOPPING=1\nSTATUS=Stopping");
}

}  // namespace saltgate::cli
