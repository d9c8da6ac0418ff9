#include "core/schemes/scheme.hpp"

#include <limits>
#include <vector>

namespace saltgate {

std::size_t Inspection::held_bytes() const {
  std::size_t bytes = pairs.capacity() + parameters.held_bytes();
  for (const std::unique_ptr<SchemeState>& each : states) {
    bytes += each->held_bytes();
  }
  return bytes;
}

std::vector<Header> header_views(const OutgoingRequest& request) {
  std::vector<Header> headers;
  headers.reserve(request.headers.size());
  for (const auto& [name, value] : request.headers) {
    headers.push_back({name, value});
  }
  return headers;
}

Check read_outgoing(const OutgoingRequest& request, BodyReading reading, Parameters& parameters) {
  const std::vector<Header> headers = header_views(request);
  BodyType type;
  RETURN_IF_REFUSED(read_body_type({request.method, request.target, headers, request.body}, type));
  std::string_view query = request.target;
  take_until(query, '?');
  const Policy generous{.max_parameters = std::numeric_limits<std::uint32_t>::max(),
                        .max_json_depth = 512};
  return parameters.read(query, request.body, type, reading, generous);
}

}  // namespace saltgate
