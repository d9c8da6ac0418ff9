#pragma once

#include "core/schemes/scheme.hpp"

namespace saltgate {

/// HTTP Message Signatures, by HMAC-SHA256 or Ed25519.
const Scheme& rfc9421_scheme();

}  // namespace saltgate
