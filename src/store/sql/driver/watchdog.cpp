#include "store/sql/driver/watchdog.hpp"

#include <fcntl.h>
#include <sys/socket.h>

#include "base/steady_time.hpp"
#include "store/sql/driver/database.hpp"

namespace saltgate::store::sql {

Watchdog::Armed::Armed(Watchdog* watchdog, Millis timeout) : watchdog_(watchdog) {
  if (watchdog_ != nullptr) {
    watchdog_->deadline_ = steady_time() + timeout;
  }
}

Watchdog::Armed::~Armed() {
  if (watchdog_ != nullptr) {
    watchdog_->deadline_ = 0;
  }
}

Watchdog::Watchdog(int socket, const std::stop_token& stop)
    : socket_(fcntl(socket, F_DUPFD_CLOEXEC, 0)),
      on_stop_(stop, [this] { fire(); }),
      on_process_stop_(process_stop().get_token(), [this] { fire(); }) {
  if (!socket_) {
    throw Error("no file descriptor is left for the database; raise the limit on open files");
  }
  thread_ = std::jthread([this](const std::stop_token& end) {
    std::unique_lock lock(mutex_);
    while (!end.stop_requested()) {
      wake_.wait_for(lock, end, std::chrono::milliseconds(500), [] { return false; });
      if (const Millis deadline = deadline_; deadline != 0 && steady_time() > deadline) {
        fire();
      }
    }
  });
}

void Watchdog::fire() {
  fired_ = true;
  shutdown(socket_.get(), SHUT_RDWR);
}

}  // namespace saltgate::store::sql
