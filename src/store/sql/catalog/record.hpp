#pragma once

#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

// What goes into and comes out of a Catalog. Scripts rely on the members' names.
namespace saltgate::store::catalog {

enum class Kind { app, route, grant };

/// "app", "route" or "grant".
std::string_view to_string(Kind kind);

using Words = std::vector<std::string>;
/// Null means "not set"; in a change, it clears. A change may give a number or a list as text.
using Datum = std::variant<std::monostate, bool, std::int64_t, std::string, Words>;

/// An app, a route or a grant, or changes to one: named values, in order.
struct Record {
  std::vector<std::pair<std::string, Datum>> members;

  /// Null if there is no such member.
  [[nodiscard]] const Datum* find(std::string_view name) const;
  void set(std::string_view name, Datum value);
  /// Removes a member and returns its value, which is null if there was none.
  Datum take(std::string_view name);
};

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

/// `what()` gives cause and cure, and never a secret.
class Error : public std::runtime_error {
 public:
  enum class Cause { invalid, not_found, conflict, unavailable };

  Error(Cause cause, const std::string& message) : std::runtime_error(message), cause_(cause) {}
  [[nodiscard]] Cause cause() const { return cause_; }

 private:
  Cause cause_;
};

std::string to_json(const Record& record);
std::string to_json(const Page& page);
std::string to_json(const Error& error);

/// Reads a JSON object of changes. Throws Error.
Record record_from_json(std::string_view text);

}  // namespace saltgate::store::catalog
