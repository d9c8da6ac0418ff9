#pragma once

#include "core/schemes/declared/sorted_scheme.hpp"

namespace saltgate {

const SortedScheme& appid_scheme();
const SortedScheme& accesskey_scheme();

}  // namespace saltgate
