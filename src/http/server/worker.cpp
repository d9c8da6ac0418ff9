#include "http/server/worker.hpp"

#include <future>
#include <utility>

#include "base/memory_reserve.hpp"

namespace saltgate::http {
namespace {

constexpr std::size_t kMostSpareTransactions = 1024;

/// A new connection on its way to its worker. It counts from the moment that it is accepted.
struct AcceptedSocket {
  AcceptedSocket(Budget& budget, Descriptor accepted)
      : slot(budget, Budget::Resource::connections, 1), descriptor(std::move(accepted)) {}

  Budget::Charge slot;
  Descriptor descriptor;
};

}  // namespace

Worker::Worker(const ServerOptions& options, Budget& budget, const Server::WorkerSetup& set_up)
    : budget_(budget), upstreams_(*loop_, options.limits.connect_timeout) {
  configure(options.limits, options.tls);
  std::packaged_task<void()> start([&] { make_handler_ = set_up(*loop_); });
  std::future<void> started = start.get_future();
  thread_ = std::jthread([this, start = std::move(start)]() mutable {
    start();
    if (make_handler_) {
      run();
    }
  });
  started.get();
  budget_.join(*this);
}

void Worker::stop() {
  if (thread_.joinable()) {
    budget_.leave(*this);
    loop_->stop();
    thread_.join();
  }
}

void Worker::serve(Descriptor descriptor, std::string address) {
  // Shared because a callback must be copyable; it still closes if the callback never runs.
  loop_->post([this, held = std::make_shared<AcceptedSocket>(budget_, std::move(descriptor)),
               address = std::move(address)]() mutable {
    auto connection = std::make_unique<Connection>(*this, ++connections_made_, std::move(address));
    if (connection->start(std::move(held->descriptor))) {
      connections_.emplace(connections_made_, std::move(connection));
    }
  });
}

void Worker::configure(const Limits& limits, const ServerTls& tls) {
  limits_ = limits;
  listener_tls_ = tls.listener;
  upstreams_.set_connect_timeout(limits.connect_timeout);
  if (tls.upstreams) {
    upstreams_.set_tls(tls.upstreams);
  }
}

void Worker::drain(EventLoop::Callback done) {
  loop_->post([this, done = std::move(done)] {
    draining_ = true;
    on_drained_ = done;
    for (const auto& [key, connection] : connections_) {
      connection->drain();
    }
    report_if_drained();
  });
}

void Worker::remove(Connection& connection) {
  connections_.erase(connection.number());
  report_if_drained();
}

void Worker::report_if_drained() {
  if (on_drained_ && connections_.empty()) {
    std::exchange(on_drained_, nullptr)();
  }
}

std::unique_ptr<Transaction> Worker::acquire_transaction() {
  if (spare_.empty()) {
    return std::make_unique<Transaction>(make_handler_(), upstreams_, limits_, budget_, admission_);
  }
  std::unique_ptr<Transaction> transaction = std::move(spare_.back());
  spare_.pop_back();
  return transaction;
}

void Worker::release_transaction(std::unique_ptr<Transaction> transaction) {
  if (spare_.size() < kMostSpareTransactions && budget_.is_ample()) {
    transaction->recycle();
    spare_.push_back(std::move(transaction));
  }
}

std::vector<EvictionCandidate> Worker::survey(Budget::Shortage shortage) {
  const bool short_of_bytes = shortage.resource == Budget::Resource::bytes;
  short_of_bytes ? spare_.clear() : upstreams_.close_surplus();
  std::vector<EvictionCandidate> candidates;
  candidates.reserve(connections_.size());
  for (const auto& [number, connection] : connections_) {
    if (short_of_bytes) {
      connection->shrink();
    }
    if (const std::optional<EvictionCandidate> candidate = connection->as_candidate(shortage)) {
      candidates.push_back(*candidate);
    }
  }
  return candidates;
}

bool Worker::evict(std::uint64_t connection, Budget::Shortage shortage) {
  const auto found = connections_.find(connection);
  if (found == connections_.end()) {
    return false;
  }
  const std::optional<EvictionCandidate> candidate = found->second->as_candidate(shortage);
  if (!candidate || candidate->spared) {
    return false;
  }
  found->second->evict(shortage.resource);
  return true;
}

void Worker::run() {
  memory_reserve::never_wait_on_this_thread();
  loop_->run();
  connections_.clear();
  spare_.clear();
  make_handler_ = nullptr;
}

}  // namespace saltgate::http
