#include "http/server/server.hpp"

#include <algorithm>
#include <condition_variable>
#include <mutex>
#include <utility>
#include <vector>

#include "http/server/listener.hpp"
#include "http/server/worker.hpp"

namespace saltgate::http {

class Server::Impl {
 public:
  Impl(const ServerOptions& options, const ServiceFactory& make_service)
      : budget_(options.budget ? options.budget
                               : std::make_shared<Budget>(options.limits, kProxyDescriptorShare)),
        listener_(options.host, options.port, *budget_) {
    while (workers_.size() < std::max(options.threads, 1U)) {
      workers_.push_back(std::make_unique<Worker>(options.limits, *budget_, make_service));
    }
    budget_->count_descriptors();
    set_tls(options.tls);
    Loop& accepting = workers_.front()->loop();
    accepting.post([this, &accepting] {
      listener_.start(accepting, [this](Descriptor descriptor, std::string address) {
        workers_[accepted_++ % workers_.size()]->serve(std::move(descriptor), std::move(address));
      });
    });
  }

  ~Impl() {
    for (const auto& worker : workers_) {
      worker->stop();
    }
    listener_.stop();
  }

  [[nodiscard]] std::uint16_t port() const { return listener_.port(); }

  void set_limits(const Limits& limits) {
    budget_->set_limits(limits);
    for (const auto& worker : workers_) {
      worker->set_limits(limits);
    }
  }

  void begin_drain() {
    workers_.front()->loop().post([this] {
      listener_.finish();
      for (const auto& worker : workers_) {
        worker->drain([this] {
          const std::lock_guard lock(mutex_);
          ++drained_;
          progress_.notify_all();
        });
      }
    });
  }

  bool await_drained(std::chrono::steady_clock::time_point deadline, const std::stop_token& stop) {
    std::unique_lock lock(mutex_);
    return progress_.wait_until(lock, stop, deadline,
                                [this] { return drained_ == workers_.size(); });
  }

  void set_tls(const ServerTls& tls) {
    for (const auto& worker : workers_) {
      worker->set_tls(tls);
    }
  }

 private:
  std::shared_ptr<Budget> budget_;
  Listener listener_;
  std::vector<std::unique_ptr<Worker>> workers_;
  std::size_t accepted_ = 0;
  std::mutex mutex_;
  std::condition_variable_any progress_;
  std::size_t drained_ = 0;
};

Server::Server(const ServerOptions& options, const ServiceFactory& make_service)
    : impl_(std::make_unique<Impl>(options, make_service)) {}

Server::~Server() = default;

void Server::set_tls(const ServerTls& tls) {
  impl_->set_tls(tls);
}

std::uint16_t Server::port() const {
  return impl_->port();
}

void Server::set_limits(const Limits& limits) {
  impl_->set_limits(limits);
}

void Server::begin_drain() {
  impl_->begin_drain();
}

bool Server::await_drained(std::chrono::steady_clock::time_point deadline,
                           const std::stop_token& stop) {
  return impl_->await_drained(deadline, stop);
}

}  // namespace saltgate::http
