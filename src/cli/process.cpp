#include "cli/process.hpp"

#include <sys/resource.h>
#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <string>

#include "base/log.hpp"
#include "config/address.hpp"

namespace saltgate::cli {
namespace {

sigset_t stop_signals() {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGINT);
  sigaddset(&signals, SIGTERM);
  return signals;
}

}  // namespace

void prepare_to_serve() {
  // Each proxied connection takes two descriptors, and the usual soft limit is 1,024.
  if (rlimit files{}; getrlimit(RLIMIT_NOFILE, &files) == 0) {
    files.rlim_cur = files.rlim_max;
    setrlimit(RLIMIT_NOFILE, &files);
  }
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  const sigset_t signals = stop_signals();
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
}

void announce_listening(const config::ListenAddress& address, bool tls) {
  // Whoever waits for this line has then seen all that the start had to say.
  log::catch_up();
  const std::string line = "saltgate listening on " + config::to_url(address, tls) + '\n';
  std::fputs(line.c_str(), stderr);
}

void wait_for_stop_signal() {
  const sigset_t signals = stop_signals();
  int received = 0;
  sigwait(&signals, &received);
}

void raise_stop_signal() {
  kill(getpid(), SIGTERM);
}

void hold_reload_signal() {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGHUP);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
}

Order wait_for_order() {
  sigset_t signals = stop_signals();
  sigaddset(&signals, SIGHUP);
  int received = 0;
  sigwait(&signals, &received);
  if (received == SIGHUP) {
    return Order::reload;
  }
  return received == SIGTERM ? Order::drain : Order::stop;
}

}  // namespace saltgate::cli
