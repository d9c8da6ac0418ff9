#pragma once

#include "core/schemes/declared/sorted_scheme.hpp"

namespace saltgate {

/// Under an unencoded preset, a value such as `x&timestamp=…` can let the same string be cut into a
/// request of that time. Honest callback URLs read so too, so this sets `later_reading`, for the
/// signature to be remembered until then, and refuses only a time that is over a day ahead.
Check find_later_reading(const SortedRule& rule, const Dialect& dialect, Inspection& inspection);

}  // namespace saltgate
