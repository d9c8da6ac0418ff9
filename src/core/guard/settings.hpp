#pragma once

#include "saltgate/guard.hpp"

// These throw std::invalid_argument for what a Guard cannot use, or would have to ignore.
namespace saltgate {

void require_enforceable(const GuardOptions& options);
void require_enforceable(const App& app);

}  // namespace saltgate
