#include "store/sql/watchdog.hpp"

#include <fcntl.h>
#include <sys/socket.h>
#include <unistd.h>

#include "base/steady_time.hpp"
#include "store/sql/database.hpp"

namespace saltgate::store::sql {

Watchdog::Watchdog(int socket) : socket_(fcntl(socket, F_DUPFD_CLOEXEC, 0)) {
  if (socket_ < 0) {
    throw Error("no file descriptor is left for the database; raise the limit on open files");
  }
  thread_ = std::jthread([this](const std::stop_token& stop) {
    std::unique_lock lock(mutex_);
    while (!stop.stop_requested()) {
      wake_.wait_for(lock, stop, std::chrono::milliseconds(500), [] { return false; });
      if (const Millis deadline = deadline_; deadline != 0 && steady_time() > deadline) {
        fire();
      }
    }
  });
}

Watchdog::~Watchdog() {
  thread_.request_stop();
  thread_.join();
  close(socket_);
}

void Watchdog::fire() {
  fired_ = true;
  shutdown(socket_, SHUT_RDWR);
}

}  // namespace saltgate::store::sql
