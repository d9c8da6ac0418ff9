#include "http/worker.hpp"

#include <exception>
#include <utility>

namespace saltgate::http {
namespace {

constexpr std::size_t kMostSpareTransactions = 1024;

}  // namespace

Worker::Worker(const Limits& limits, const Server::ServiceFactory& make_service)
    : limits_(limits), loop_(Loop::make()), upstreams_(*loop_, limits.connect_timeout) {
  std::promise<void> started;
  std::future<void> outcome = started.get_future();
  thread_ = std::jthread([this, &make_service, started = std::move(started)]() mutable {
    run(make_service, std::move(started));
  });
  outcome.get();
}

void Worker::stop() {
  if (thread_.joinable()) {
    loop_->stop();
    thread_.join();
  }
}

void Worker::serve(Descriptor descriptor, std::string address) {
  // Shared because a callback must be copyable; it still closes if the callback never runs.
  loop_->post([this, held = std::make_shared<Descriptor>(std::move(descriptor)),
               address = std::move(address)]() mutable {
    auto connection = std::make_unique<Connection>(*this, std::move(address));
    if (Connection* key = connection.get(); key->start(std::move(*held))) {
      connections_.emplace(key, std::move(connection));
    }
  });
}

void Worker::set_tls(ServerTls tls) {
  loop_->post([this, tls = std::move(tls)] {
    listener_tls_ = tls.listener;
    if (tls.upstreams) {
      upstreams_.set_tls(tls.upstreams);
    }
  });
}

void Worker::set_limits(const Limits& limits) {
  loop_->post([this, limits] {
    limits_ = limits;
    upstreams_.set_connect_timeout(limits.connect_timeout);
  });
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
  connections_.erase(&connection);
  report_if_drained();
}

void Worker::report_if_drained() {
  if (on_drained_ && connections_.empty()) {
    std::exchange(on_drained_, nullptr)();
  }
}

std::unique_ptr<Transaction> Worker::lend_transaction() {
  if (spare_.empty()) {
    return std::make_unique<Transaction>(service_->make_handler(), upstreams_, limits_);
  }
  std::unique_ptr<Transaction> transaction = std::move(spare_.back());
  spare_.pop_back();
  return transaction;
}

void Worker::take_back(std::unique_ptr<Transaction> transaction) {
  if (spare_.size() < kMostSpareTransactions) {
    transaction->recycle();
    spare_.push_back(std::move(transaction));
  }
}

void Worker::run(const Server::ServiceFactory& make_service, std::promise<void> started) {
  try {
    service_ = make_service(*loop_);
  } catch (...) {
    started.set_exception(std::current_exception());
    return;
  }
  started.set_value();
  loop_->run();
  connections_.clear();
  spare_.clear();
  service_.reset();
}

}  // namespace saltgate::http
