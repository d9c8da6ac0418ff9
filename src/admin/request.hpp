#pragma once

#include <map>
#include <memory>
#include <string>
#include <string_view>

#include "gateway/gateway.hpp"
#include "store/sql/catalog/catalog.hpp"

namespace saltgate::admin {

namespace catalog = store::catalog;

/// A call to the admin listener. It owns its text, so any thread may take it.
struct ApiRequest {
  const gateway::Gateway& gateway;
  std::shared_ptr<const config::Settings> settings;
  std::string address;
  std::string host;
  std::string path;
  std::map<std::string, std::string, std::less<>> parameters;
  std::string body;

  // These throw ApiError.

  /// `known` names the parameters that the query may hold, with spaces between them.
  void read_query(std::string_view query, std::string_view known);
  [[nodiscard]] const std::string& required(std::string_view name) const;
  [[nodiscard]] std::int64_t number(std::string_view name, std::int64_t otherwise) const;
  /// Which part of a list is wanted.
  [[nodiscard]] catalog::Query query() const;
  /// The body's members, of which there may be none but `name`, a text.
  [[nodiscard]] std::optional<std::string> only_member(std::string_view name) const;
};

}  // namespace saltgate::admin
