#include "core/schemes/rfc9421/components.hpp"

#include <algorithm>
#include <array>
#include <iterator>
#include <numeric>

#include "core/request/headers.hpp"
#include "messages/rfc9421.hpp"
#include "text/encoding.hpp"
#include "text/header_names.hpp"

namespace saltgate {
namespace {

constexpr std::size_t kFewComponents = 12;
constexpr PercentEncoder kFormEncoder("*-._", false);

/// Names that a back end could take for one another compare equal.
int compare_names(std::string_view left, std::string_view right) {
  if (left.size() != right.size()) {
    return left.size() < right.size() ? -1 : 1;
  }
  const auto folded = [](char c) { return is_alphanumeric(c) ? ascii_lower(c) : '-'; };
  for (std::size_t at = 0; at < left.size(); ++at) {
    if (left[at] != right[at] && folded(left[at]) != folded(right[at])) {
      return folded(left[at]) - folded(right[at]);
    }
  }
  return 0;
}

bool append_reencoded(std::string& out, std::string_view text) {
  std::string buffer(text.size(), '\0');
  const auto decoded = percent_decode(text, true, buffer.data());
  kFormEncoder.append(out, decoded.value_or(""));
  return decoded.has_value();
}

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

RequestIndex::RequestIndex(const Request& request, std::size_t components) : request_(request) {
  if (components <= kFewComponents) {
    return;
  }
  // Stable, without std::stable_sort, which in GCC 12's library uses a deprecated function.
  std::vector<std::size_t> places(request.headers.size());
  std::iota(places.begin(), places.end(), std::size_t{0});
  std::ranges::sort(places, [&](std::size_t left, std::size_t right) {
    const int order = compare_names(request.headers[left].name, request.headers[right].name);
    return order != 0 ? order < 0 : left < right;
  });
  sorted_headers_.reserve(places.size());
  for (const std::size_t place : places) {
    sorted_headers_.push_back(request.headers[place]);
  }
}

std::span<const Header> RequestIndex::headers_like(std::string_view name) const {
  if (sorted_headers_.empty()) {
    return request_.headers;
  }
  const auto first = std::ranges::partition_point(
      sorted_headers_, [&](const Header& each) { return compare_names(each.name, name) < 0; });
  return {first, std::find_if(first, sorted_headers_.end(), [&](const Header& each) {
            return compare_names(each.name, name) != 0;
          })};
}

bool RequestIndex::read_query() {
  for (std::string_view rest = query_of(request_); !rest.empty();) {
    std::string_view pair = take_until(rest, '&');
    if (pair.empty()) {
      continue;
    }
    std::string name;
    if (!append_reencoded(name, take_until(pair, '='))) {
      query_.clear();
      return false;
    }
    query_.emplace_back(std::move(name), pair);
  }
  std::ranges::sort(query_, {}, &decltype(query_)::value_type::first);
  return true;
}

bool RequestIndex::append_query_parameter(std::string& out, std::string_view name) {
  if (query_.empty() && !read_query()) {
    return false;
  }
  const auto found = std::ranges::equal_range(
      query_, name, {}, [](const auto& each) { return std::string_view(each.first); });
  return found.size() == 1 && append_reencoded(out, found.front().second);
}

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
      reads_like_any(name, kHopFields)) {
    return refuse(Error::ambiguous_request, msg::component_rewritten_by_proxy(excerpt(name)));
  }
  RETURN_IF_REFUSED(check_not_hop_by_hop(request.headers_like("Connection"), name));
  for (const Header& header : request.headers_like(name)) {
    if (is_same_header(header.name, name) && !equals_ignoring_case(header.name, name)) {
      return refuse(Error::ambiguous_request,
                    msg::component_lookalike(excerpt(header.name), excerpt(name)));
    }
  }
  return std::nullopt;
}

}  // namespace saltgate
