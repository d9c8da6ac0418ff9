#pragma once

#include <string_view>
#include <vector>

#include "saltgate/signer.hpp"
#include "text/message.hpp"

namespace saltgate::explain {

/// A request as someone saved or pasted it.
struct Capture {
  OutgoingRequest request;
  /// What had to be assumed in reading it.
  std::vector<Message> notes;
};

/// The text holds no request. The message gives cause and cure, and quotes none of its values.
class CaptureError : public LocalizedError {
 public:
  using LocalizedError::LocalizedError;
};

/// Reads raw HTTP, or a curl command for bash or cmd, in UTF-8 or UTF-16. Throws CaptureError.
Capture read_capture(std::string_view text);

/// The part of `read_capture` that reads a curl command, in UTF-8.
Capture read_curl(std::string_view command);

}  // namespace saltgate::explain
