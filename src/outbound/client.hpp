#pragma once

#include <cstddef>
#include <functional>
#include <future>
#include <memory>

#include "base/mailbox.hpp"
#include "outbound/fetch.hpp"

namespace saltgate::outbound {

/// Makes calls to other services on a thread of its own, which starts with the first. Any thread
/// may use it. What is in flight when it is destroyed gets no answer.
class Client {
 public:
  using Callback = std::function<void(const Answer&)>;

  /// Destroy it on the loop's thread, before the loop. From then on the callback does not run.
  using Ticket = Mailbox;

  explicit Client(std::size_t most_in_flight);
  ~Client();

  /// Never waits for the network. The callback runs once, later, on `loop`; with too many fetches
  /// in flight, it is told of a failure.
  [[nodiscard]] std::unique_ptr<Ticket> send(Fetch fetch, EventLoop& loop, Callback callback);
  /// The same, for a thread that has no loop.
  [[nodiscard]] std::future<Answer> send(Fetch fetch);

 private:
  class Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace saltgate::outbound
