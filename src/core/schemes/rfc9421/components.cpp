#include "core/schemes/rfc9421/components.hpp"

#include <algorithm>
#include <array>
#include <iterator>

#include "core/request/headers.hpp"
#include "text/header_names.hpp"

namespace saltgate {
namespace {

/// What a proxy consumes or writes anew, beside X-Forwarded-*.
constexpr auto kHopFields = std::to_array<std::string_view>(
    {"connection", "expect", "forwarded", "keep-alive", "proxy-authenticate", "proxy-authorization",
     "proxy-connection", "te", "trailer", "transfer-encoding", "upgrade", "via", "x-real-ip"});

std::string_view query_of(const Request& request) {
  std::string_view query = request.target;
  take_until(query, '?');
  return query;
}

bool append_authority(std::string& out, const Request& request, std::string_view uri_scheme) {
  std::string_view host;
  if (read_single_header(request.headers, "Host", host) || host.empty()) {
    return false;
  }
  const std::string_view usual_port = uri_scheme == "https" ? ":443" : ":80";
  host.remove_suffix(host.ends_with(usual_port) ? usual_port.size() : 0);
  std::ranges::transform(host, std::back_inserter(out), ascii_lower);
  return true;
}

}  // namespace

bool append_field(std::string& out, std::span<const Header> headers, std::string_view name) {
  bool found = false;
  for (const Header& header : headers) {
    if (equals_ignoring_case(header.name, name)) {
      append(out, found ? ", " : "", trim(header.value, " \t"));
      found = true;
    }
  }
  return found;
}

bool append_derived(std::string& out, const Request& request, std::string_view name,
                    std::string_view uri_scheme) {
  if (name == "@method") {
    out += request.method;
  } else if (name == "@path") {
    out += request.target.substr(0, request.target.find('?'));
  } else if (name == "@query") {
    append(out, '?', query_of(request));
  } else if (name == "@request-target") {
    out += request.target;
  } else if (name == "@scheme") {
    out += uri_scheme;
  } else if (name == "@target-uri") {
    append(out, uri_scheme, "://");
    const bool found = append_authority(out, request, uri_scheme);
    out += request.target;
    // With a slash in Host, part of the signed path could move there.
    return found && !contains(find_header(request.headers, "Host"), '/');
  } else {
    return name == "@authority" && append_authority(out, request, uri_scheme);
  }
  return true;
}

std::size_t count_query_parameters(const Request& request) {
  std::size_t count = 0;
  for (std::string_view rest = query_of(request); !rest.empty();) {
    count += take_until(rest, '&').empty() ? 0U : 1U;
  }
  return count;
}

Check check_field_survives(const RequestIndex& request, std::string_view name) {
  if (is_spoofing_header(name) || starts_like(name, "x-forwarded-") ||
      std::ranges::any_of(kHopFields, [&](auto known) { return reads_like(name, known); })) {
    return refuse(Error::ambiguous_request, "The signature covers ", excerpt(name),
                  ", which a proxy drops or rewrites; leave it out of Signature-Input.");
  }
  if (Check refusal = check_not_hop_by_hop(request.headers_like("Connection"), name)) {
    return refusal;
  }
  for (const Header& header : request.headers_like(name)) {
    if (reads_like(header.name, name) && !equals_ignoring_case(header.name, name)) {
      return refuse(Error::ambiguous_request, "Some back ends take the header ",
                    excerpt(header.name), " for the signed ", excerpt(name), "; send only one.");
    }
  }
  return std::nullopt;
}

}  // namespace saltgate
