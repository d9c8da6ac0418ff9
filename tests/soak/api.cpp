#include "api.hpp"

#include <poll.h>

#include <future>
#include <list>
#include <string>

#include "text/strings.hpp"

namespace saltgate::soak {
namespace {

constexpr int kMomentMs = 10;
/// More than the sockets between the gateway and a client that does not read will take.
constexpr std::size_t kDownloadBytes = 6'000'000;

std::string reply(std::size_t bytes) {
  return concat("HTTP/1.1 200 OK\r\nContent-Length: ", std::to_string(bytes), "\r\n\r\n",
                std::string(bytes, 'a'));
}

void serve(Peer peer) {
  static const std::string small = reply(2);
  static const std::string download = reply(kDownloadBytes);
  while (peer.receive()) {
    while (const auto request = peer.next()) {
      peer.send(request->head.substr(request->head.find('/')).starts_with(kDownloadPath) ? download
                                                                                         : small);
    }
  }
}

}  // namespace

// A thread for each connection, so that a download that nobody reads holds up nothing else.
void Api::accept(const std::stop_token& stop) const {
  std::list<std::future<void>> served;
  while (!stop.stop_requested()) {
    if (pollfd waiting{listener_.descriptor(), POLLIN, 0}; ::poll(&waiting, 1, kMomentMs) > 0) {
      served.push_back(std::async(std::launch::async, serve, listener_.accept()));
    } else {
      served.remove_if([](const std::future<void>& each) {
        return each.wait_for(std::chrono::seconds(0)) == std::future_status::ready;
      });
    }
  }
}

}  // namespace saltgate::soak
