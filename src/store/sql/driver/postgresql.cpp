#include <libpq-fe.h>

#include <cstdlib>
#include <map>
#include <utility>

#include "store/sql/driver/driver.hpp"
#include "text/strings.hpp"

namespace saltgate::store::sql {
namespace {

using Connection = std::unique_ptr<PGconn, decltype(&PQfinish)>;
using Result = std::unique_ptr<PGresult, decltype(&PQclear)>;
using Parameters = std::map<std::string, std::string>;

/// libpq has a line for each address and each way that it tried, and more for hints.
std::string reason_of(const PGconn* connection) {
  std::string reason;
  for (std::string_view rest = PQerrorMessage(connection); !rest.empty();) {
    const std::string_view line = trim(take_until(rest, '\n'));
    if (reason.find(line) == std::string::npos) {
      append(reason, reason.empty() ? "" : "; ", line);
    }
  }
  return reason;
}

/// Left to itself, libpq takes certificates and still logs in to a server that has no TLS.
void require_tls_for_certificates(Parameters& parameters) {
  if (parameters.contains("sslrootcert")) {
    std::string& mode = parameters.try_emplace("sslmode", "verify-full").first->second;
    // The two are the same, except that `require` checks nothing if the file is missing.
    mode = mode == "require" ? "verify-ca" : mode;
  } else if ((parameters.contains("sslcert") || parameters.contains("sslkey")) &&
             std::getenv("PGSSLMODE") == nullptr) {
    parameters.try_emplace("sslmode", "require");
  }
}

Connection log_in(const Url& url) {
  Parameters parameters = url.options;
  parameters.insert({{"host", url.host},
                     {"port", url.port},
                     {"dbname", url.name},
                     {"user", url.user},
                     {"password", std::string(url.password.reveal())},
                     {"connect_timeout", std::to_string(kConnectSeconds)},
                     {"client_encoding", "UTF8"},
                     {"application_name", "saltgate"}});
  require_tls_for_certificates(parameters);
  std::vector<const char*> names;
  std::vector<const char*> values;
  for (const auto& [name, value] : parameters) {
    names.push_back(name.c_str());
    values.push_back(value.c_str());
  }
  names.push_back(nullptr);
  values.push_back(nullptr);
  Connection connection(PQconnectdbParams(names.data(), values.data(), 0), PQfinish);
  if (PQstatus(connection.get()) != CONNECTION_OK) {
    throw Error(reason_of(connection.get()), Error::Cause::unreachable);
  }
  PQsetNoticeProcessor(connection.get(), [](void*, const char*) {}, nullptr);
  return connection;
}

/// Each transaction sets its own timeouts. PgBouncer refuses them as start-up options, and would
/// pass a session's settings on to the other clients of its pool.
class Postgresql final : public Driver {
 public:
  Postgresql(const Url& url, const Database::Options& options) : connection_(log_in(url)) {
    for (const auto& [name, limit] : {std::pair{"lock_timeout", lock_timeout(options)},
                                      std::pair{"statement_timeout", options.timeout},
                                      std::pair{"idle_in_transaction_session_timeout", kMinute}}) {
      append(set_local_, "SET LOCAL ", name, " = ", std::to_string(limit), "; ");
      append(set_config_, set_config_.empty() ? "SELECT " : ", ", "set_config('", name, "', '",
             std::to_string(limit), "', true)");
    }
  }

  std::int64_t run(std::string_view statement, const Values& values,
                   const Database::RowHandler& on_row) override {
    const Result result =
        checked(values.empty() ? run_plain(statement) : run_bound(statement, values));
    Row row(static_cast<std::size_t>(PQnfields(result.get())));
    for (int line = 0; on_row && line < PQntuples(result.get()); ++line) {
      int column = 0;
      for (Cell& cell : row) {
        const bool null = PQgetisnull(result.get(), line, column) != 0;
        set_cell(cell, null ? nullptr : PQgetvalue(result.get(), line, column),
                 static_cast<std::size_t>(PQgetlength(result.get(), line, column)));
        ++column;
      }
      on_row(row);
    }
    return to_integer(PQcmdTuples(result.get())).value_or(0);
  }

  [[nodiscard]] int socket() const override { return PQsocket(connection_.get()); }

 private:
  [[nodiscard]] bool idle() const { return PQtransactionStatus(connection_.get()) == PQTRANS_IDLE; }

  /// The statements of one message share a transaction, which a BEGIN among them keeps open.
  Result run_plain(std::string_view statement) {
    const std::string text = concat(idle() ? std::string_view(set_local_) : "", statement);
    return {PQexec(connection_.get(), text.c_str()), PQclear};
  }

  /// So do those of one pipeline.
  Result run_bound(std::string_view statement, const Values& values) {
    const std::string text = replace_placeholders(
        statement, [](std::size_t index) { return concat('$', std::to_string(index + 1)); });
    std::vector<Cell> texts;
    std::vector<const char*> pointers;
    texts.reserve(values.size());
    for (const Value& value : values) {
      const Cell& cell = texts.emplace_back(to_text(value));
      pointers.push_back(cell ? cell->c_str() : nullptr);
    }
    PGconn* connection = connection_.get();
    const auto send = [&](const std::string& query, std::size_t count) {
      return PQsendQueryParams(connection, query.c_str(), static_cast<int>(count), nullptr,
                               pointers.data(), nullptr, nullptr, 0) == 1;
    };
    const bool begins = idle();
    if (PQenterPipelineMode(connection) != 1 || (begins && !send(set_config_, 0)) ||
        !send(text, pointers.size()) || PQpipelineSync(connection) != 1) {
      throw Error(reason_of(connection), Error::Cause::unreachable);
    }
    return finish_pipeline();
  }

  /// The first failure, which may be the commit's, or else the last statement's result.
  Result finish_pipeline() {
    PGconn* connection = connection_.get();
    Result kept(nullptr, PQclear);
    const auto failed = [&] { return kept && PQresultStatus(kept.get()) == PGRES_FATAL_ERROR; };
    // A null ends each statement's results, so two running mean that no more will come.
    for (int nulls = 0; nulls < 2;) {
      Result next(PQgetResult(connection), PQclear);
      nulls = next ? 0 : nulls + 1;
      if (PQresultStatus(next.get()) == PGRES_PIPELINE_SYNC) {
        PQexitPipelineMode(connection);
        return kept;
      }
      if (next && !failed()) {
        kept = std::move(next);
      }
      if (PQstatus(connection) != CONNECTION_OK) {
        break;
      }
    }
    return failed() ? std::move(kept) : Result(nullptr, PQclear);
  }

  Result checked(Result result) {
    const ExecStatusType status = PQresultStatus(result.get());
    if (status == PGRES_COMMAND_OK || status == PGRES_TUPLES_OK) {
      return result;
    }
    // Only the primary message: the details may quote whole rows.
    const char* message = PQresultErrorField(result.get(), PG_DIAG_MESSAGE_PRIMARY);
    const char* code = PQresultErrorField(result.get(), PG_DIAG_SQLSTATE);
    if (message == nullptr || code == nullptr) {
      std::string_view reason = PQerrorMessage(connection_.get());
      throw Error(take_until(reason, '\n'), Error::Cause::unreachable);
    }
    const std::string_view state = code;
    if (state == "55P03") {
      throw Error(message, Error::Cause::locked);
    }
    // A lack of room, a timeout, a shutdown or an I/O error.
    const bool failed =
        state.starts_with("53") || state.starts_with("57") || state.starts_with("58");
    throw Error(message, failed ? Error::Cause::unreachable : cause_of_sqlstate(state));
  }

  Connection connection_;
  std::string set_local_;
  std::string set_config_;
};

}  // namespace

std::unique_ptr<Driver> open_postgresql(const Url& url, const Database::Options& options) {
  return std::make_unique<Postgresql>(url, options);
}

}  // namespace saltgate::store::sql
