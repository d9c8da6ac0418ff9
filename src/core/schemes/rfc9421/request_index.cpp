#include "core/schemes/rfc9421/request_index.hpp"

#include <algorithm>
#include <numeric>

#include "text/encoding.hpp"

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

}  // namespace

RequestIndex::RequestIndex(const Request& request, std::size_t components) : request_(request) {
  if (components <= kFewComponents) {
    return;
  }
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
  std::string_view rest = request_.target;
  for (take_until(rest, '?'); !rest.empty();) {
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

}  // namespace saltgate
