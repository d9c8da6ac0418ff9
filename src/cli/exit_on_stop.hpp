#pragma once

#include <poll.h>
#include <sys/eventfd.h>
#include <sys/signalfd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <cstdlib>
#include <thread>

#include "base/descriptor.hpp"
#include "base/log.hpp"

namespace saltgate::cli {

/// While it lives, SIGINT and SIGTERM, which must be held, end the process at once. It is for the
/// start, which a store may keep waiting, and which is safe to leave at any point.
class ExitOnStop {
 public:
  ExitOnStop() {
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGINT);
    sigaddset(&signals, SIGTERM);
    signals_ = Descriptor(signalfd(-1, &signals, SFD_CLOEXEC));
    if (signals_ && end_) {
      thread_ = std::jthread([this] { watch(); });
    }
  }
  ExitOnStop(const ExitOnStop&) = delete;
  ExitOnStop& operator=(const ExitOnStop&) = delete;
  ~ExitOnStop() { eventfd_write(end_.get(), 1); }

 private:
  /// It reads no signal, so one that comes too late stays pending for the usual handling.
  void watch() const {
    std::array<pollfd, 2> waits = {{{end_.get(), POLLIN, 0}, {signals_.get(), POLLIN, 0}}};
    while (poll(waits.data(), waits.size(), -1) < 0 && errno == EINTR) {
    }
    if (waits[0].revents == 0 && waits[1].revents != 0) {
      log::info("stopped before the start was complete");
      log::catch_up();
      std::_Exit(EXIT_SUCCESS);
    }
  }

  Descriptor signals_;
  Descriptor end_{eventfd(0, EFD_CLOEXEC)};
  std::jthread thread_;
};

}  // namespace saltgate::cli
