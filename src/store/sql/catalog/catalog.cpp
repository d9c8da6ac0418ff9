#include "store/sql/catalog/catalog.hpp"

#include <algorithm>
#include <stdexcept>

#include "crypto/random.hpp"
#include "messages/records.hpp"
#include "store/sql/catalog/audit.hpp"
#include "store/sql/catalog/unit_of_work.hpp"
#include "store/sql/directory/schema.hpp"
#include "text/strings.hpp"

namespace saltgate::store::catalog {
namespace {

using Cause = Error::Cause;
using Entry = Table::Entry;
using Lock = Table::Lock;

constexpr std::size_t kSecretBytes = 32;

template <typename Action>
auto translating_errors(const Action& action) {
  try {
    return action();
  } catch (const sql::Error& error) {
    throw Error(Cause::unavailable, error.message());
  } catch (const std::invalid_argument& error) {
    throw Error(Cause::unavailable, msg::catalog_bad_url(error.what()));
  }
}

/// Takes grants out of an app's changes.
Words take_paths(Kind kind, Record& changes, std::string_view name) {
  if (kind != Kind::app || changes.find(name) == nullptr) {
    return {};
  }
  Words paths = words_of(name, changes.take(name));
  if (paths.empty()) {
    throw invalid(msg::record_bad_value(name, msg::record_no_path()));
  }
  return paths;
}

/// `api_type` alone opens a route, and `header` needs no setting, so the two must be kept in step.
void reconcile_scheme(Record& changes, bool is_open) {
  const Datum* type = changes.find("api-type");
  const bool type_opens =
      type != nullptr &&
      std::get<std::int64_t>(
          check_changes(Kind::route, {{{"api-type", *type}}}, {}).front().value) == kOpenType;
  const Datum* scheme = changes.find("scheme");
  if (scheme == nullptr) {
    if (type_opens) {
      changes.set("scheme", {});
    }
    return;
  }
  const std::string names = to_lower(model::to_text(words_of("scheme", *scheme)));
  const bool opens = names == "none";
  if (type != nullptr && !names.empty() && type_opens != opens) {
    throw invalid(msg::record_open_twice());
  }
  if (type == nullptr && (opens || is_open)) {
    changes.set("api-type", opens ? kOpenType : kSignedType);
  }
  if (opens || names == "header") {
    changes.set("scheme", {});
  }
}

}  // namespace

Record Catalog::create(Kind kind, const Key& key, Record values) const {
  const Words permitted = take_paths(kind, values, "permit-paths");
  const Words forbidden = take_paths(kind, values, "forbidden-paths");
  // An app that starts with a public key is told no secret; a rotation can give it one later.
  const bool tells_secret =
      !options_.secrets_from_redis &&
      std::ranges::none_of(layout_of(kind).fields, [&](const Field& field) {
        return field.has(model::kReplacesSecret) && !values.text(field.name).empty();
      });
  std::string random_secret;
  if (kind == Kind::route) {
    reconcile_scheme(values, false);
  } else if (kind == Kind::app) {
    if (const Datum given = values.take("secret-key");
        std::holds_alternative<std::monostate>(given)) {
      // Even with secrets in Redis the column must be filled, by one that nobody knows.
      random_secret = random_hex(kSecretBytes);
      values.set("secret-key", random_secret);
    } else if (options_.secrets_from_redis) {
      throw invalid(msg::secret_in_redis(key.at(0)));
    } else {
      values.set("secret-key", given);
    }
    if (values.find("app-name") == nullptr) {
      values.set("app-name", key.at(0));
    }
  }
  const std::vector<Edit> edits = check_new(kind, key, values, options_.context());

  Record record = translating_errors([&] {
    UnitOfWork work(options_, kind, Access::write);
    try {
      if (kind == Kind::grant) {
        work.apps.get({key.front()}, Lock::yes);
      } else if (kind == Kind::route) {
        work.require_new_shape(key.front());
      }
      const Entry entry = work.rows.insert(key, edits, work.now);
      if (kind == Kind::app) {
        work.forget_old_secrets(key.front());
        work.put_grants(entry, permitted, false);
        work.put_grants(entry, forbidden, true);
      }
      Record made = work.describe(entry);
      work.commit("create", key, made);
      return made;
    } catch (const sql::Error&) {
      // Somebody else may have been quicker.
      work.transaction.reset();
      work.rows.require_free(key);
      throw;
    }
  });
  if (!random_secret.empty() && tells_secret) {
    record.set("secret-key", random_secret);
  }
  return record;
}

Page Catalog::list(Kind kind, const Query& query) const {
  return translating_errors([&] { return UnitOfWork(options_, kind, Access::read).list(query); });
}

Record Catalog::show(Kind kind, const Key& key) const {
  return translating_errors([&] {
    UnitOfWork work(options_, kind, Access::read);
    return work.describe(work.rows.get(key, Lock::no));
  });
}

Record Catalog::change(Kind kind, const Key& key, Record changes) const {
  if (changes.members.empty()) {
    throw invalid(msg::record_no_change());
  }
  if (changes.find("secret-key") != nullptr) {
    throw invalid(msg::secret_only_rotated());
  }
  const Record asked = changes;
  const Words permitted = take_paths(kind, changes, "permit-paths");
  const Words forbidden = take_paths(kind, changes, "forbidden-paths");
  return translating_errors([&] {
    UnitOfWork work(options_, kind, Access::write);
    const Entry before = work.rows.get(key, Lock::yes);
    if (kind == Kind::route) {
      reconcile_scheme(changes, work.rows.is_open(before));
    }
    const Entry after =
        work.rows.update(before, check_changes(kind, changes, options_.context()), work.now);
    work.put_grants(after, permitted, false);
    work.put_grants(after, forbidden, true);
    Record record = work.describe(after);
    work.commit("change", key, asked);
    return record;
  });
}

Record Catalog::remove(Kind kind, const Key& key) const {
  return translating_errors([&] {
    UnitOfWork work(options_, kind, Access::write);
    const Entry entry = work.rows.get(key, Lock::yes);
    Record record = work.describe(entry);
    if (kind == Kind::app) {
      delete_rows(work.database, "api_auth", "app_code", key.front());
      work.forget_old_secrets(key.front());
    }
    work.rows.remove(entry);
    work.commit("delete", key, record);
    return record;
  });
}

Record Catalog::rotate(const std::string& app_code, Millis grace,
                       const std::optional<Secret>& secret) const {
  if (options_.secrets_from_redis) {
    throw invalid(msg::secret_in_redis(app_code));
  }
  if (grace < 0 || grace > 3650 * kDay) {
    throw invalid(msg::secret_bad_grace());
  }
  const std::string fresh = secret ? std::string(secret->reveal()) : random_hex(kSecretBytes);
  const std::vector<Edit> edits =
      check_changes(Kind::app, {{{"secret-key", fresh}}}, options_.context());
  Record record = translating_errors([&] {
    UnitOfWork work(options_, Kind::app, Access::write);
    const Entry app = work.rows.get({app_code}, Lock::yes);
    if (work.rows.cell(app, "secret-key") == fresh) {
      throw invalid(msg::secret_unchanged());
    }
    if (grace == 0) {
      work.forget_old_secrets(app_code);
    } else {
      work.retire_secret(app, fresh, options_.clock() + kSpreadTime + grace);
    }
    Record rotated = work.describe(work.rows.update(app, edits, work.now));
    work.commit("rotate", {app_code}, {{{"grace", grace}}});
    return rotated;
  });
  if (!secret) {
    record.set("secret-key", fresh);
  }
  return record;
}

std::string Catalog::audit(const Query& query) const {
  return translating_errors([&] {
    Session session(options_, Access::read);
    return read_audit(session.database, query, session.zone);
  });
}

std::vector<std::string> Catalog::migrate() const {
  return translating_errors([&] {
    sql::Database database(options_.url, {.zone = options_.time_zone});
    return sql::migrate(database);
  });
}

}  // namespace saltgate::store::catalog
