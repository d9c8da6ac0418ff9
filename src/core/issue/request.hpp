#pragma once

#include <optional>
#include <string_view>

#include "core/check.hpp"
#include "core/request/parameters.hpp"
#include "saltgate/policy.hpp"
#include "saltgate/request.hpp"

namespace saltgate {

/// A call to an issuing endpoint, in whichever shape it came. It points into the HTTP request.
class IssuingRequest {
 public:
  Check read(const Request& request, const Policy& limits);
  /// Reads the parameters that are to be signed or validated.
  Check read_parameters(const Policy& limits, BodyReading reading, Parameters& parameters);

  std::string_view app;
  std::string_view path;
  std::string_view salt;
  std::string_view salt_time;
  std::string_view signature;
  std::string_view time;
  std::optional<bool> with_params;
  /// The client said `apiPath`, and so reads the answer without its envelope.
  bool says_api_path = false;

 private:
  [[nodiscard]] bool has_only_envelope_members() const;

  Parameters members_;
  /// The same with the text of nested values, which is not built for a caller who is turned away.
  Parameters members_with_text_;
  std::string_view body_;
  BodyType body_type_;
  bool app_in_header_ = false;
};

}  // namespace saltgate
