#include "admin/request.hpp"

#include <limits>

#include "admin/response.hpp"
#include "messages/admin.hpp"
#include "text/encoding.hpp"
#include "text/strings.hpp"

namespace saltgate::admin {
namespace {

constexpr std::int64_t kDefaultLimit = 1000;

std::string decoded(std::string_view text) {
  std::string room(text.size(), '\0');
  const std::optional<std::string_view> plain = percent_decode(text, true, room.data());
  if (!plain || !is_utf8(*plain) || contains(*plain, '\0')) {
    throw invalid(msg::admin_query_not_utf8());
  }
  return std::string(*plain);
}

}  // namespace

void ApiRequest::read_query(std::string_view query, std::string_view known) {
  while (!query.empty()) {
    std::string_view pair = take_until(query, '&');
    if (pair.empty()) {
      continue;
    }
    const std::string name = decoded(take_until(pair, '='));
    if (!is_among(name, known)) {
      throw invalid(msg::admin_parameter_unknown(excerpt(name)));
    }
    if (!parameters.emplace(name, decoded(pair)).second) {
      throw invalid(msg::admin_parameter_repeated(excerpt(name)));
    }
  }
}

const std::string& ApiRequest::required(std::string_view name) const {
  const auto found = parameters.find(name);
  if (found == parameters.end() || found->second.empty()) {
    throw invalid(msg::admin_parameter_missing(excerpt(name)));
  }
  return found->second;
}

std::int64_t ApiRequest::number(std::string_view name, std::int64_t otherwise) const {
  const auto found = parameters.find(name);
  if (found == parameters.end() || found->second.empty()) {
    return otherwise;
  }
  const std::int64_t value = parse_number<std::int64_t>(found->second).value_or(-1);
  if (value < 0) {
    throw invalid(msg::admin_parameter_not_a_count(excerpt(name)));
  }
  return value;
}

catalog::Query ApiRequest::query() const {
  // The most that every database takes.
  constexpr std::int64_t kMost = std::numeric_limits<std::int32_t>::max();
  catalog::Query query{.offset = std::min(number("offset", 0), kMost),
                       .limit = std::min(number("limit", kDefaultLimit), kMost)};
  if (const auto search = parameters.find("search"); search != parameters.end()) {
    query.search = search->second;
  }
  if (parameters.contains("app-code")) {
    query.app_code = required("app-code");
  }
  return query;
}

std::optional<std::string> ApiRequest::only_member(std::string_view name) const {
  catalog::Record members = body.empty() ? catalog::Record() : catalog::record_from_json(body);
  if (members.members.empty()) {
    return std::nullopt;
  }
  catalog::Datum value = members.take(name);
  if (!members.members.empty() || !std::holds_alternative<std::string>(value)) {
    throw invalid(msg::admin_body_member_only(excerpt(name)));
  }
  return std::get<std::string>(std::move(value));
}

}  // namespace saltgate::admin
