#include <fcntl.h>
#include <soci/soci.h>
#include <soci/sqlite3/soci-sqlite3.h>
#include <unistd.h>

#include <cerrno>
#include <filesystem>
#include <span>
#include <system_error>
#include <thread>

#include "base/steady_time.hpp"
#include "store/sql/driver/driver.hpp"
#include "text/strings.hpp"

namespace saltgate::store::sql {
namespace {

namespace lite = sqlite_api;

constexpr Millis kLockTimeout = 5 * kSecond;

std::uint64_t hash_of(lite::sqlite3_value* value) {
  const int type = lite::sqlite3_value_type(value);
  if (type == SQLITE_NULL) {
    return 0x6a09e667f3bcc908;
  }
  if (type == SQLITE_INTEGER) {
    return static_cast<std::uint64_t>(lite::sqlite3_value_int64(value));
  }
  const auto* bytes = static_cast<const char*>(lite::sqlite3_value_blob(value));
  return std::hash<std::string_view>{}(
      {bytes, static_cast<std::size_t>(lite::sqlite3_value_bytes(value))});
}

void add_row(lite::sqlite3_context* context, int count, lite::sqlite3_value** values) {
  auto* sum =
      static_cast<std::uint64_t*>(lite::sqlite3_aggregate_context(context, sizeof(std::uint64_t)));
  if (sum == nullptr) {
    lite::sqlite3_result_error_nomem(context);
    return;
  }
  std::uint64_t row = 1;
  for (lite::sqlite3_value* value : std::span(values, static_cast<std::size_t>(count))) {
    row = (row ^ hash_of(value)) * 0x9e3779b97f4a7c15;
    row = (row ^ (row >> 32)) * 0xbf58476d1ce4e5b9;
    row ^= row >> 29;
  }
  *sum += row;
}

void finish_sum(lite::sqlite3_context* context) {
  const auto* sum = static_cast<std::int64_t*>(lite::sqlite3_aggregate_context(context, 0));
  lite::sqlite3_result_int64(context, sum == nullptr ? 0 : *sum);
}

/// SOCI must know the width of a result beforehand, unless it may convert each column by its
/// declared type, which one bad value would fail.
std::size_t count_columns(std::string_view select) {
  std::size_t columns = 1;
  int depth = 0;
  bool quoted = false;
  for (; !select.empty(); select.remove_prefix(1)) {
    const char letter = select.front();
    quoted = quoted != (letter == '\'');
    if (quoted) {
      continue;
    }
    depth += static_cast<int>(letter == '(') - static_cast<int>(letter == ')');
    if (depth == 0 && starts_with_ignoring_case(select, " FROM ")) {
      break;
    }
    columns += static_cast<std::size_t>(depth == 0 && letter == ',');
  }
  return columns;
}

struct Bound {
  // NOLINTNEXTLINE(google-runtime-int): the type that SOCI binds.
  long long number = 0;
  std::string text;
  soci::indicator indicator = soci::i_ok;
};

void bind_value(soci::statement& statement, const Value& value, Bound& bound) {
  if (const auto* number = std::get_if<std::int64_t>(&value)) {
    bound.number = *number;
    statement.exchange(soci::use(bound.number, bound.indicator));
    return;
  }
  const Cell text = to_text(value);
  bound.text = text.value_or("");
  bound.indicator = text ? soci::i_ok : soci::i_null;
  statement.exchange(soci::use(bound.text, bound.indicator));
}

Error::Cause cause_of_result(int result) {
  switch (result) {
    case SQLITE_BUSY:
      return Error::Cause::locked;
    case SQLITE_FULL:
      return Error::Cause::unreachable;
    case SQLITE_READONLY:
      return Error::Cause::read_only;
    case SQLITE_CONSTRAINT:
      return Error::Cause::bad_value;
    default:
      return Error::Cause::refused;
  }
}

/// Not by `what()`, which adds the bound values.
template <typename Action>
auto translating_errors(const Action& action) {
  try {
    return action();
  } catch (const soci::sqlite3_soci_error& error) {
    throw Error(error.get_error_message(), cause_of_result(error.result()));
  } catch (const soci::soci_error& error) {
    throw Error(error.get_error_message());
  }
}

/// Returns whether it was missing, and has been made.
bool require_file(const std::string& file, bool create) {
  if (std::error_code ignored; std::filesystem::exists(file, ignored)) {
    return false;
  }
  if (!create) {
    throw Error("the file is missing; check its name, or run `saltgate db migrate`");
  }
  const int made = open(file.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
  if (made < 0 && errno != EEXIST) {
    throw Error("the file cannot be made: " + std::generic_category().message(errno));
  }
  return made >= 0 && close(made) == 0;
}

class Sqlite final : public Driver {
 public:
  Sqlite(const std::string& file, std::stop_token stop) : stop_(std::move(stop)) {
    // SOCI takes text without '=' for a file's name as it stands.
    session_.open(*soci::factory_sqlite3(),
                  contains(file, '=') ? concat("db=\"", file, '"') : file);
    // NOLINTNEXTLINE(*-static-cast-downcast): SOCI exports no type information for a dynamic_cast.
    auto& backend = static_cast<soci::sqlite3_session_backend&>(*session_.get_backend());
    lite::sqlite3_busy_handler(backend.conn_, wait_for_lock, this);
    lite::sqlite3_create_function(backend.conn_, "saltgate_sum", -1, SQLITE_UTF8, nullptr, nullptr,
                                  add_row, finish_sum);
  }

  std::int64_t run(std::string_view text, const Values& values,
                   const Database::RowHandler& on_row) override {
    return translating_errors([&] { return execute(text, values, on_row); });
  }

  [[nodiscard]] int socket() const override { return -1; }

 private:
  static int wait_for_lock(void* context, int earlier_waits) {
    auto& self = *static_cast<Sqlite*>(context);
    if (earlier_waits == 0) {
      self.deadline_ = steady_time() + kLockTimeout;
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(std::min(earlier_waits + 1, 20)));
    return static_cast<int>(steady_time() < self.deadline_ && !self.stop_.stop_requested() &&
                            !process_stop().stop_requested());
  }

  std::int64_t execute(std::string_view text, const Values& values,
                       const Database::RowHandler& on_row) {
    std::vector<Bound> inputs(values.size());
    std::vector<Bound> outputs(on_row ? count_columns(text) : 0);
    soci::statement statement(session_);
    for (std::size_t index = 0; index < values.size(); ++index) {
      bind_value(statement, values[index], inputs[index]);
    }
    for (Bound& output : outputs) {
      statement.exchange(soci::into(output.text, output.indicator));
    }
    statement.alloc();
    statement.prepare(std::string(text), soci::details::st_one_time_query);
    statement.define_and_bind();
    bool more = statement.execute(true);
    if (!on_row) {
      return statement.get_affected_rows();
    }
    for (Row row(outputs.size()); more; more = statement.fetch()) {
      for (std::size_t index = 0; index < row.size(); ++index) {
        if (outputs[index].indicator == soci::i_null) {
          row[index].reset();
        } else {
          row[index] = outputs[index].text;
        }
      }
      on_row(row);
    }
    return 0;
  }

  std::stop_token stop_;
  Millis deadline_ = 0;
  soci::session session_;
};

}  // namespace

std::unique_ptr<Driver> open_sqlite(const Url& url, const Database::Options& options) {
  const std::string file = std::filesystem::absolute(url.name);
  const bool created = require_file(file, options.create);
  auto driver = translating_errors([&] { return std::make_unique<Sqlite>(file, options.stop); });
  if (created) {
    // So that readers and writers do not lock each other out.
    driver->run("PRAGMA journal_mode = WAL", {}, {});
  }
  return driver;
}

}  // namespace saltgate::store::sql
