#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "model/values/record.hpp"
#include "text/message.hpp"

// What goes into and comes out of a Catalog. Scripts rely on the members' names.
namespace saltgate::store::catalog {

using model::Datum;
using model::Kind;
using model::Record;
using model::Words;

/// An app's code; a route's path; or a grant's app code and path. Compared exactly.
using Key = std::vector<std::string>;

struct Query {
  /// Looked for in codes, paths and names, in any letter case.
  std::string search;
  /// Only this app, or its grants.
  std::optional<std::string> app_code;
  std::int64_t offset = 0;
  std::optional<std::int64_t> limit;
};

struct Page {
  std::vector<Record> items;
  /// How many match, on all pages together.
  std::int64_t total = 0;
};

/// It gives cause and cure, and never a secret.
class Error : public LocalizedError {
 public:
  enum class Cause { invalid, not_found, conflict, unavailable };

  Error(Cause cause, Message message) : LocalizedError(std::move(message)), cause_(cause) {}
  [[nodiscard]] Cause cause() const { return cause_; }
  /// The cause, as JSON gives it.
  [[nodiscard]] std::string_view name() const;

 private:
  Cause cause_;
};

inline Error invalid(Message message) {
  return {Error::Cause::invalid, std::move(message)};
}

/// Each item is JSON already.
std::string page_json(const Words& items, std::int64_t total);
std::string to_json(const Page& page);
std::string to_json(const Error& error);

/// Reads a JSON object of changes. Throws Error.
Record record_from_json(std::string_view text);

}  // namespace saltgate::store::catalog
