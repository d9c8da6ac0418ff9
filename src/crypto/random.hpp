#pragma once

#include <cstddef>
#include <string>

namespace saltgate {

/// That many cryptographically random bytes, as lower-case hex. Throws if there are none to be had.
std::string random_hex(std::size_t bytes);

}  // namespace saltgate
