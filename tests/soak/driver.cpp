#include "driver.hpp"

#include <algorithm>
#include <cstddef>
#include <stdexcept>
#include <string>
#include <string_view>

namespace saltgate::soak {
namespace {

constexpr std::size_t kClients = 32;
/// Small enough for a socket's buffer, so that sending never waits.
constexpr std::size_t kBatch = 16;
constexpr int kMomentMs = 10;
constexpr std::string_view kReply =
    "HTTP/1.1 200 OK\r\nContent-Type: application/json\r\nContent-Length: 2\r\n\r\n{}";

std::string_view verdict_of(const Message& answer) {
  if (answer.head.starts_with("HTTP/1.1 200 ")) {
    return "ok";
  }
  const std::string_view refusal = answer.field("\nX-Sign-Error: ");
  return refusal.empty() ? answer.head : refusal;
}

}  // namespace

void Driver::connect(std::uint16_t port) {
  port_ = port;
  while (clients_.size() < kClients) {
    clients_.push_back({Peer::connect(port), {}});
  }
}

std::vector<SharedCall> Driver::disconnect() {
  std::vector<SharedCall> lost;
  for (const Client& client : clients_) {
    for (const SharedCall& call : client.unanswered) {
      judge_.lost(*call);
      lost.push_back(call);
    }
  }
  clients_.clear();
  return lost;
}

void Driver::send() {
  for (Client& client : clients_) {
    if (client.unanswered.empty()) {
      while (client.unanswered.size() < kBatch) {
        judge_.sent(*client.unanswered.emplace_back(traffic_.next()));
      }
      write_unanswered(client);
    }
  }
}

void Driver::write_unanswered(const Client& client) {
  std::string bytes;
  for (const SharedCall& call : client.unanswered) {
    bytes += call->bytes;
  }
  client.peer.send(bytes);
}

void Driver::receive() {
  watched_.clear();
  for (const Peer& peer : served_) {
    watched_.push_back({peer.descriptor(), POLLIN, 0});
  }
  for (const Client& client : clients_) {
    watched_.push_back({client.peer.descriptor(), POLLIN, 0});
  }
  watched_.push_back({listener_.descriptor(), POLLIN, 0});
  ::poll(watched_.data(), watched_.size(), kMomentMs);

  auto event = watched_.begin();
  for (auto peer = served_.begin(); peer != served_.end(); ++event) {
    peer = event->revents == 0 || serve(*peer) ? peer + 1 : served_.erase(peer);
  }
  for (Client& client : clients_) {
    if ((event++)->revents != 0) {
      read_answers(client);
    }
  }
  if (event->revents != 0) {
    served_.push_back(listener_.accept());
  }
}

bool Driver::serve(Peer& peer) {
  const bool open = peer.receive();
  while (const auto request = peer.next()) {
    const std::string_view target = request->head.substr(request->head.find('/') + 1);
    judge_.arrived(leading_number(target.substr(target.find('/') + 1)));
    peer.send(kReply);
  }
  return open;
}

void Driver::read_answers(Client& client) {
  if (!client.peer.receive()) {
    throw std::runtime_error("the gateway dropped a connection");
  }
  while (const auto answer = client.peer.next()) {
    if (client.unanswered.empty()) {
      throw std::runtime_error("the gateway answered more than it was asked");
    }
    judge_.answered(*client.unanswered.front(), verdict_of(*answer));
    client.unanswered.pop_front();
    // A refusal that leaves a body unread may end the connection. Nothing after it was read.
    if (answer->field("\nConnection: ") == "close") {
      client.peer = Peer::connect(port_);
      write_unanswered(client);
    }
  }
}

bool Driver::idle() const {
  return std::ranges::all_of(clients_,
                             [](const Client& client) { return client.unanswered.empty(); });
}

bool Driver::awaits_key_before(int key) const {
  return std::ranges::any_of(clients_, [&](const Client& client) {
    return std::ranges::any_of(client.unanswered, [&](const SharedCall& call) {
      return call->key < key && judge_.is_undecided(*call);
    });
  });
}

}  // namespace saltgate::soak
