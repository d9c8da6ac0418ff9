#include "cli/process.hpp"

#include <sys/resource.h>

#include <csignal>
#include <cstdio>
#include <string>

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

void announce_listening(const config::ListenAddress& address) {
  const std::string line = "saltgate listening on http://" + config::to_string(address) + '\n';
  std::fputs(line.c_str(), stderr);
}

void wait_for_stop_signal() {
  const sigset_t signals = stop_signals();
  int received = 0;
  sigwait(&signals, &received);
}

}  // namespace saltgate::cli
