#include "cli/process.hpp"

#include <poll.h>
#include <sys/eventfd.h>
#include <sys/resource.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <sys/un.h>

#include <array>
#include <cerrno>
#include <cstddef>
#include <cstdio>
#include <cstdlib>
#include <string>
#include <system_error>

#include "base/log.hpp"
#include "config/address.hpp"
#include "text/strings.hpp"

namespace saltgate::cli {
namespace {

sigset_t signal_set(std::initializer_list<int> signals) {
  sigset_t set;
  sigemptyset(&set);
  for (const int signal : signals) {
    sigaddset(&set, signal);
  }
  return set;
}

}  // namespace

void hold_signals(std::initializer_list<int> signals) {
  const sigset_t set = signal_set(signals);
  pthread_sigmask(SIG_BLOCK, &set, nullptr);
}

int wait_for_signal(std::initializer_list<int> signals) {
  const sigset_t set = signal_set(signals);
  int received = 0;
  sigwait(&set, &received);
  return received;
}

void prepare_to_serve() {
  // Each proxied connection takes two descriptors, and the usual soft limit is 1,024.
  if (rlimit files{}; getrlimit(RLIMIT_NOFILE, &files) == 0) {
    files.rlim_cur = files.rlim_max;
    setrlimit(RLIMIT_NOFILE, &files);
  }
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  hold_signals({SIGINT, SIGTERM});
}

ExitOnStop::ExitOnStop() : end_(eventfd(0, EFD_CLOEXEC)) {
  const sigset_t set = signal_set({SIGINT, SIGTERM});
  signals_ = Descriptor(signalfd(-1, &set, SFD_CLOEXEC));
  if (!signals_ || !end_) {
    return;
  }
  // It reads no signal, so one that comes too late stays pending for the usual handling.
  thread_ = std::jthread([this] {
    std::array<pollfd, 2> waits = {{{end_.get(), POLLIN, 0}, {signals_.get(), POLLIN, 0}}};
    while (poll(waits.data(), waits.size(), -1) < 0 && errno == EINTR) {
    }
    if (waits[0].revents == 0 && waits[1].revents != 0) {
      log::info("stopped before the start was complete");
      log::catch_up();
      std::_Exit(EXIT_SUCCESS);
    }
  });
}

ExitOnStop::~ExitOnStop() {
  eventfd_write(end_.get(), 1);
}

void announce_listening(const config::ListenAddress& address, bool tls) {
  // Whoever waits for this line has then seen all that the start had to say.
  log::catch_up();
  const std::string line = "saltgate listening on " + config::to_url(address, tls) + '\n';
  std::fputs(line.c_str(), stderr);
}

config::ListenAddress local_address(config::ListenAddress listen) {
  if (listen.host == "0.0.0.0" || listen.host == "::") {
    listen.host = listen.host == "::" ? "::1" : "127.0.0.1";
  }
  return listen;
}

void notify_systemd(std::string_view state) {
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

}  // namespace saltgate::cli
