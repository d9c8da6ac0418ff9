#pragma once

#include <cstdint>
#include <initializer_list>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "saltgate/time.hpp"
#include "store/sql/catalog/record.hpp"
#include "text/message.hpp"

namespace saltgate::admin {

struct ApiResponse {
  std::string body;
  int status = 200;
  std::string_view type = "application/json";
  std::vector<std::pair<std::string_view, std::string>> headers;
  /// How long to hold it back.
  Millis delay = 0;
};

/// Why a call is not answered as asked. `error` is a stable name, in static text.
struct ApiError : LocalizedError {
  ApiError(int code, std::string_view name, Message message)
      : LocalizedError(std::move(message)), status(code), error(name) {}

  int status;
  std::string_view error;
};

inline ApiError invalid(Message message) {
  return {400, "invalid", std::move(message)};
}
inline ApiError not_found(Message message) {
  return {404, "not_found", std::move(message)};
}
inline ApiError unavailable(Message message) {
  return {503, "unavailable", std::move(message)};
}

ApiResponse error_response(const ApiError& error, Language language);

/// Searches and pages a list that is in memory.
class Pager {
 public:
  explicit Pager(store::catalog::Query query) : query_(std::move(query)) {}

  /// Counts an item if the search finds one of its texts. True if it is on the page: `add` it then.
  bool wants(std::initializer_list<std::string_view> texts);
  void add(std::string json) { items_.push_back(std::move(json)); }
  [[nodiscard]] ApiResponse response() const { return {store::catalog::page_json(items_, total_)}; }

 private:
  store::catalog::Query query_;
  std::vector<std::string> items_;
  std::int64_t total_ = 0;
};

}  // namespace saltgate::admin
