#pragma once

#include <memory>

namespace saltgate::gateway {
class Gateway;
}

namespace saltgate::alerts {

/// Watches a gateway, which must outlive it, and sends the alerts that its settings ask for. It
/// works on threads of its own, and follows a reload.
class Watcher {
 public:
  explicit Watcher(const gateway::Gateway& gateway);
  ~Watcher();

 private:
  class Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace saltgate::alerts
