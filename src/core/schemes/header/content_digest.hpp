#pragma once

#include <string_view>

#include "core/check.hpp"
#include "core/request/parameters.hpp"
#include "crypto/digest.hpp"

namespace saltgate {

/// Hashes what a `header` signature leaves open, so that the two together fix all the content but
/// files: nested JSON, a JSON body that is no object, and where each field ends. Spelling, white
/// space and the order of members do not count. `parameters` were read from `body` with their
/// nested text.
Check digest_content(const Parameters& parameters, std::string_view body, const Policy& limits,
                     Digest& content);

}  // namespace saltgate
