#include "http/server.hpp"

#include <algorithm>
#include <utility>
#include <vector>

#include "http/listener.hpp"
#include "http/worker.hpp"

namespace saltgate::http {

class Server::Impl {
 public:
  Impl(const ServerOptions& options, const ServiceFactory& make_service)
      : listener_(options.host, options.port) {
    while (workers_.size() < std::max(options.threads, 1U)) {
      workers_.push_back(std::make_unique<Worker>(options.limits, make_service));
    }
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

 private:
  Listener listener_;
  std::vector<std::unique_ptr<Worker>> workers_;
  std::size_t accepted_ = 0;
};

Server::Server(const ServerOptions& options, const ServiceFactory& make_service)
    : impl_(std::make_unique<Impl>(options, make_service)) {}

Server::~Server() = default;

std::uint16_t Server::port() const {
  return impl_->port();
}

}  // namespace saltgate::http
