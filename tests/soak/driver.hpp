#pragma once

#include <poll.h>

#include <cstdint>
#include <deque>
#include <vector>

#include "judge.hpp"
#include "peer.hpp"
#include "traffic.hpp"

namespace saltgate::soak {

/// Plays both the clients and the upstream, on one thread, and tells the judge all that they see.
class Driver {
 public:
  Driver(Judge& judge, Traffic& traffic, const Listener& upstream)
      : judge_(judge), traffic_(traffic), listener_(upstream) {}

  void connect(std::uint16_t port);
  /// After a kill. Returns the calls that got no answer.
  std::vector<SharedCall> disconnect();

  /// Gives each idle client a new batch of calls.
  void send();
  /// Waits a moment, and handles whatever has come.
  void receive();

  [[nodiscard]] bool idle() const;
  /// Whether an honest call that was signed with an older key has yet to pass.
  [[nodiscard]] bool awaits_key_before(int key) const;

 private:
  struct Client {
    Peer peer;
    std::deque<SharedCall> unanswered;
  };

  static void write_unanswered(const Client& client);
  void read_answers(Client& client);
  bool serve(Peer& peer);

  Judge& judge_;
  Traffic& traffic_;
  const Listener& listener_;
  std::uint16_t port_ = 0;
  std::vector<Client> clients_;
  std::vector<Peer> served_;
  std::vector<pollfd> watched_;
};

}  // namespace saltgate::soak
