#pragma once

#include "gateway/call/context.hpp"

namespace saltgate::gateway {

/// Whether anything would be made of the call's record.
inline bool is_logged(const Context& call) {
  return call.settings().access_log || call.refusal;
}
inline bool is_counted(const Context& call) {
  return call.settings().admin || !call.settings().alerts.receivers.empty();
}

/// It points into the call, and lacks only its time.
AccessRecord record_of(const Context& call, const http::Outcome& outcome);

/// Adds a call to the metrics, and a refused one to the recent refusals.
void count(Worker& worker, const Context& call, const AccessRecord& record, bool authenticated);

}  // namespace saltgate::gateway
