#pragma once

#include <thread>

namespace saltgate::gateway {
class Gateway;
}

namespace saltgate::alerts {

/// Watches a gateway, which must outlive it, and sends the alerts that its settings ask for. It
/// follows a reload, and ends with the thread that is returned.
std::jthread watch(const gateway::Gateway& gateway);

}  // namespace saltgate::alerts
