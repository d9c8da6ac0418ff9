#pragma once

#include <cstddef>
#include <string_view>
#include <vector>

#include "core/check.hpp"
#include "core/request/parameter.hpp"

namespace saltgate {

/// Appends the parts of a `multipart/form-data` body, pointing into it, and stops once `parts` is
/// longer than `most`. `attributes` is the rest of the `Content-Type`. Whatever another parser
/// might split or name differently is refused.
Check read_multipart(std::string_view body, std::string_view attributes, std::size_t most,
                     std::vector<Parameter>& parts);

}  // namespace saltgate
