#pragma once

#include <optional>
#include <string_view>

#include "crypto/digest.hpp"
#include "explain/diagnosis.hpp"

namespace saltgate::explain {

/// A signature's bytes, and what is wrong with the way that they were written.
struct WrittenSignature {
  /// Empty if the text is no hash in any known form.
  Digest bytes;
  std::optional<Mistake> mistake;
};

WrittenSignature read_signature(std::string_view text, bool wants_base64);

}  // namespace saltgate::explain
