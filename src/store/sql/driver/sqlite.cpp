#include <fcntl.h>
#include <sqlite3.h>
#include <unistd.h>

#include <cerrno>
#include <filesystem>
#include <span>
#include <system_error>
#include <thread>

#include "base/steady_time.hpp"
#include "store/sql/driver/driver.hpp"

namespace saltgate::store::sql {
namespace {

constexpr Millis kLockTimeout = 5 * kSecond;

std::uint64_t hash_of(sqlite3_value* value) {
  const int type = sqlite3_value_type(value);
  if (type == SQLITE_NULL) {
    return 0x6a09e667f3bcc908;
  }
  if (type == SQLITE_INTEGER) {
    return static_cast<std::uint64_t>(sqlite3_value_int64(value));
  }
  const auto* bytes = static_cast<const char*>(sqlite3_value_blob(value));
  return std::hash<std::string_view>{}(
      {bytes, static_cast<std::size_t>(sqlite3_value_bytes(value))});
}

void add_row(sqlite3_context* context, int count, sqlite3_value** values) {
  auto* sum =
      static_cast<std::uint64_t*>(sqlite3_aggregate_context(context, sizeof(std::uint64_t)));
  if (sum == nullptr) {
    sqlite3_result_error_nomem(context);
    return;
  }
  std::uint64_t row = 1;
  for (sqlite3_value* value : std::span(values, static_cast<std::size_t>(count))) {
    row = (row ^ hash_of(value)) * 0x9e3779b97f4a7c15;
    row = (row ^ (row >> 32)) * 0xbf58476d1ce4e5b9;
    row ^= row >> 29;
  }
  *sum += row;
}

void finish_sum(sqlite3_context* context) {
  const auto* sum = static_cast<std::int64_t*>(sqlite3_aggregate_context(context, 0));
  sqlite3_result_int64(context, sum == nullptr ? 0 : *sum);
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
    sqlite3* opened = nullptr;
    const int result = sqlite3_open(file.c_str(), &opened);
    connection_.reset(opened);
    check(result);
    sqlite3_busy_handler(opened, wait_for_lock, this);
    check(sqlite3_create_function(opened, "saltgate_sum", -1, SQLITE_UTF8, nullptr, nullptr,
                                  add_row, finish_sum));
  }

  std::int64_t run(std::string_view text, const Values& values,
                   const Database::RowHandler& on_row) override {
    sqlite3_stmt* statement = nullptr;
    check(sqlite3_prepare_v2(connection_.get(), text.data(), static_cast<int>(text.size()),
                             &statement, nullptr));
    const std::unique_ptr<sqlite3_stmt, decltype(&sqlite3_finalize)> owner(statement,
                                                                           sqlite3_finalize);
    for (int position = 0; const Value& value : values) {
      check(bind(statement, ++position, value));
    }
    Row row(static_cast<std::size_t>(sqlite3_column_count(statement)));
    while (check(sqlite3_step(statement)) == SQLITE_ROW && on_row) {
      for (int column = 0; Cell & cell : row) {
        const bool null = sqlite3_column_type(statement, column) == SQLITE_NULL;
        const auto* bytes = reinterpret_cast<const char*>(sqlite3_column_text(statement, column));
        // A lack of memory must not read as NULL, which may mean "never expires".
        check(bytes != nullptr || null ? SQLITE_OK : sqlite3_errcode(connection_.get()));
        set_cell(cell, bytes, static_cast<std::size_t>(sqlite3_column_bytes(statement, column++)));
      }
      on_row(row);
    }
    return sqlite3_changes(connection_.get());
  }

  [[nodiscard]] int socket() const override { return -1; }

  /// So that readers and writers do not lock each other out.
  void use_write_ahead_log() {
    // This raises a read lock to a write lock, for which SQLite does not call the busy handler.
    sqlite3_busy_handler(connection_.get(), nullptr, nullptr);
    int result = SQLITE_OK;
    int waits = 0;
    do {
      result =
          sqlite3_exec(connection_.get(), "PRAGMA journal_mode = WAL", nullptr, nullptr, nullptr);
    } while (result == SQLITE_BUSY && wait_for_lock(this, waits++) != 0);
    check(result);
    sqlite3_busy_handler(connection_.get(), wait_for_lock, this);
  }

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

  static int bind(sqlite3_stmt* statement, int position, const Value& value) {
    if (const auto* number = std::get_if<std::int64_t>(&value)) {
      return sqlite3_bind_int64(statement, position, *number);
    }
    const Cell text = to_text(value);
    return text ? sqlite3_bind_text64(statement, position, text->data(), text->size(),
                                      SQLITE_TRANSIENT, SQLITE_UTF8)
                : sqlite3_bind_null(statement, position);
  }

  /// Throws if the result is a failure.
  int check(int result) {
    if (result != SQLITE_OK && result != SQLITE_ROW && result != SQLITE_DONE) {
      throw Error(sqlite3_errmsg(connection_.get()), cause_of_result(result));
    }
    return result;
  }

  std::stop_token stop_;
  Millis deadline_ = 0;
  std::unique_ptr<sqlite3, decltype(&sqlite3_close)> connection_{nullptr, sqlite3_close};
};

}  // namespace

std::unique_ptr<Driver> open_sqlite(const Url& url, const Database::Options& options) {
  const std::string file = std::filesystem::absolute(url.name);
  const bool created = require_file(file, options.create);
  auto driver = std::make_unique<Sqlite>(file, options.stop);
  if (created) {
    driver->use_write_ahead_log();
  }
  return driver;
}

}  // namespace saltgate::store::sql
