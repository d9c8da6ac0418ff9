#include "store/sql/database.hpp"

#include <soci/soci.h>

#include <utility>

#include "core/text.hpp"
#include "store/sql/connect.hpp"
#include "store/sql/watchdog.hpp"

namespace saltgate::store::sql {
namespace {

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

std::string name_placeholders(std::string_view statement) {
  std::string named;
  int count = 0;
  bool quoted = false;
  for (const char letter : statement) {
    quoted = quoted != (letter == '\'');
    if (letter == '?' && !quoted) {
      append(named, ":p", std::to_string(++count));
    } else {
      named += letter;
    }
  }
  return named;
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
  if (const auto* text = std::get_if<std::string>(&value)) {
    bound.text = *text;
  } else if (const auto* secret = std::get_if<Secret>(&value)) {
    bound.text = secret->reveal();
  } else {
    bound.indicator = soci::i_null;
  }
  if (contains(bound.text, '\0')) {
    throw Error("a value has a NUL character, which a database would cut it at; remove it");
  }
  statement.exchange(soci::use(bound.text, bound.indicator));
}

void hide(std::string& message, std::string_view secret) {
  constexpr std::string_view kMask = "***";
  for (std::size_t at = message.find(secret); !secret.empty() && at != std::string::npos;
       at = message.find(secret, at + kMask.size())) {
    message.replace(at, secret.size(), kMask);
  }
}

/// Only the first line: the rest may quote whole rows, and `what()` adds the bound values.
std::string cause_of(const soci::soci_error& error, const Values& values) {
  std::string message = error.get_error_message();
  for (const Value& value : values) {
    if (const auto* secret = std::get_if<Secret>(&value)) {
      hide(message, secret->reveal());
    }
  }
  return message.substr(0, message.find('\n'));
}

}  // namespace

class Database::Connection {
 public:
  Connection(Url place, Options chosen) : url(std::move(place)), options(std::move(chosen)) {
    try {
      const Opened opened = connect(session_, url, options.create);
      if (opened.socket >= 0) {
        watchdog.emplace(opened.socket);
      }
      prepare_session(opened);
    } catch (const soci::soci_error& error) {
      throw Error(concat("cannot open ", url.describe(), ": ", cause_of(error, {url.password})));
    } catch (const Error& error) {
      throw Error(concat("cannot open ", url.describe(), ": ", error.what()));
    }
  }

  std::int64_t run(std::string_view text, const Values& values = {},
                   const std::function<void(const Row&)>& visit = {}) {
    try {
      std::vector<Bound> inputs(values.size());
      std::vector<Bound> outputs(visit ? count_columns(text) : 0);
      soci::statement statement(session_);
      for (std::size_t index = 0; index < values.size(); ++index) {
        bind_value(statement, values[index], inputs[index]);
      }
      for (Bound& output : outputs) {
        statement.exchange(soci::into(output.text, output.indicator));
      }
      statement.alloc();
      statement.prepare(name_placeholders(text), soci::details::st_one_time_query);
      statement.define_and_bind();
      bool more = execute_in_time(statement);
      if (!visit) {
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
        visit(row);
      }
      return 0;
    } catch (const soci::soci_error& error) {
      throw Error(watchdog && watchdog->fired() ? "the database did not answer in time"
                                                : cause_of(error, values));
    }
  }

  Url url;
  Options options;
  Millis session_offset = 0;
  std::optional<Watchdog> watchdog;

 private:
  bool execute_in_time(soci::statement& statement) {
    if (!watchdog) {
      return statement.execute(true);
    }
    watchdog->arm(options.timeout);
    const std::unique_ptr<Watchdog, void (*)(Watchdog*)> armed(
        &*watchdog, [](Watchdog* each) { each->disarm(); });
    return statement.execute(true);
  }

  void prepare_session(const Opened& opened) {
    if (url.dialect == Dialect::sqlite) {
      if (opened.created) {
        // So that readers and writers do not lock each other out.
        run("PRAGMA journal_mode = WAL");
      }
      return;
    }
    // The zone's present offset, so that CURRENT_TIMESTAMP fills a zoneless column with local time.
    const std::string now = options.zone.format(system_time());
    std::string offset = now.substr(now.size() - 6);
    session_offset =
        (std::stoi(offset.substr(1, 2)) * kHour + std::stoi(offset.substr(4)) * kMinute) *
        (offset.front() == '-' ? -1 : 1);
    if (url.dialect == Dialect::postgresql) {
      run(concat("SET client_min_messages = error; SET DateStyle = ISO; SET TIME ZONE INTERVAL '",
                 offset, "' HOUR TO MINUTE"));
      return;
    }
    if (session_offset > 13 * kHour) {  // The most that MariaDB takes.
      session_offset = 0;
      offset = "+00:00";
    }
    run("SET time_zone = ?", {offset});
  }

  soci::session session_;
};

Database::Database(const Secret& url, Options options) {
  try {
    connection_ = std::make_unique<Connection>(parse_url(url.reveal()), std::move(options));
  } catch (const std::invalid_argument& error) {
    throw Error(error.what());
  }
}

Database::~Database() = default;

Dialect Database::dialect() const {
  return connection_->url.dialect;
}

std::string Database::describe() const {
  return connection_->url.describe();
}

std::int64_t Database::execute(std::string_view statement, const Values& values) {
  return connection_->run(statement, values);
}

std::vector<Row> Database::query(std::string_view statement, const Values& values) {
  std::vector<Row> rows;
  for_each(statement, values, [&](const Row& row) { rows.push_back(row); });
  return rows;
}

void Database::for_each(std::string_view statement, const Values& values,
                        const std::function<void(const Row&)>& visit) {
  connection_->run(statement, values, visit);
}

bool Database::has_table(std::string_view table) {
  std::string_view statement = "SELECT 1 FROM sqlite_master WHERE lower(name) = ?";
  if (dialect() == Dialect::postgresql) {
    statement = "SELECT 1 WHERE to_regclass(?) IS NOT NULL";
  } else if (dialect() == Dialect::mysql) {
    statement =
        "SELECT 1 FROM information_schema.tables WHERE table_schema = DATABASE() AND "
        "table_name = ?";
  }
  return !query(statement, {std::string(table)}).empty();
}

TimeColumn Database::time_column(std::string_view table, std::string_view column) {
  TimeColumn converter;
  converter.zone_ = connection_->options.zone;
  converter.mysql_ = dialect() == Dialect::mysql;
  if (converter.mysql_ &&
      !query("SELECT 1 FROM information_schema.columns WHERE table_schema = DATABASE() AND "
             "table_name = ? AND column_name = ? AND data_type = 'timestamp'",
             {std::string(table), std::string(column)})
           .empty()) {
    converter.offset_ = connection_->session_offset;
  }
  return converter;
}

std::string Database::equals_exactly(std::string_view column) const {
  if (dialect() == Dialect::mysql) {
    return concat("CAST(CONVERT(", column, " USING utf8mb4) AS BINARY) = CAST(? AS BINARY)");
  }
  return dialect() == Dialect::sqlite ? concat(column, " = ? COLLATE BINARY")
                                      : concat("CAST(", column, " AS text) = ?");
}

std::string_view Database::for_update() const {
  // A SQLite transaction that writes has the whole file to itself.
  return dialect() == Dialect::sqlite ? "" : " FOR UPDATE";
}

void Database::interrupt() {
  if (connection_->watchdog) {
    connection_->watchdog->fire();
  }
}

Transaction::Transaction(Database& database, Kind kind) : database_(database) {
  if (kind == Kind::write) {
    database.execute(database.dialect() == Dialect::sqlite ? "BEGIN IMMEDIATE" : "BEGIN");
  } else if (database.dialect() == Dialect::mysql) {
    database.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ");
    database.execute("START TRANSACTION WITH CONSISTENT SNAPSHOT, READ ONLY");
  } else {
    database.execute(database.dialect() == Dialect::sqlite
                         ? "BEGIN"
                         : "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY");
  }
}

Transaction::~Transaction() {
  try {
    if (open_) {
      database_.execute("ROLLBACK");
    }
  } catch (const std::exception&) {
    // The server rolls back for a connection that has gone.
    database_.interrupt();
  }
}

void Transaction::commit() {
  database_.execute("COMMIT");
  open_ = false;
}

}  // namespace saltgate::store::sql
