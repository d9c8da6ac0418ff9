#include "store/sql/catalog/table.hpp"

#include <limits>
#include <map>

#include "messages/records.hpp"
#include "store/sql/directory/rows.hpp"
#include "text/encoding.hpp"
#include "text/strings.hpp"

namespace saltgate::store::catalog {
namespace {

Message name_of(Kind kind, const Key& key) {
  if (kind == Kind::grant) {
    return msg::record_grant(excerpt(key.at(1)), excerpt(key.at(0)));
  }
  return kind == Kind::app ? msg::record_app(excerpt(key.at(0)))
                           : msg::record_route(excerpt(key.at(0)));
}

std::optional<std::string_view> text_in(const sql::Value& value) {
  if (const auto* secret = std::get_if<Secret>(&value)) {
    return secret->reveal();
  }
  const auto* text = std::get_if<std::string>(&value);
  return text == nullptr ? std::nullopt : std::optional<std::string_view>(*text);
}

}  // namespace

std::string like_pattern(std::string_view search) {
  std::string pattern = "%";
  for (const char letter : search) {
    append(pattern, contains("%_!", letter) ? "!" : "", letter);
  }
  return pattern + '%';
}

std::string matches(const sql::Database& database, std::string_view column,
                    const std::string& value, sql::Values& values) {
  if (!is_utf8(value) || contains(value, '\0')) {
    throw invalid(msg::record_key_not_utf8());
  }
  values.insert(values.end(), 2, value);
  return concat(column, " = ? AND ", database.equals_exactly(column));
}

void delete_rows(sql::Database& database, std::string_view table, std::string_view column,
                 const std::string& owner, std::string_view condition, sql::Values values) {
  const std::string owned = matches(database, column, owner, values);
  database.execute(concat("DELETE FROM ", table, " WHERE ", condition, owned), values);
}

Error missing_table(const Message& what, std::string_view table) {
  return {Error::Cause::unavailable, msg::table_missing(what, table)};
}

Table::Table(sql::Database& database, Kind kind, model::Context context)
    : database_(database),
      kind_(kind),
      layout_(layout_of(kind)),
      context_(std::move(context)),
      has_settings_(!layout_.settings_table.empty() && database.has_table(layout_.settings_table)) {
  if (!database.has_table(layout_.table)) {
    throw missing_table(msg::table_for_this(), layout_.table);
  }
  if (kind != Kind::route) {
    expire_time_ = database.time_column(layout_.table, "expire_time");
  }
  created_at_ = database.time_column(layout_.table, "created_at");
  updated_at_ = database.time_column(layout_.table, "updated_at");
}

std::vector<Table::Entry> Table::select(const std::string& clauses, const sql::Values& values) {
  std::string statement = "SELECT id";
  for (const Field& field : layout_.fields) {
    append(statement, field.column.empty() ? "" : ", ", field.column);
  }
  std::vector<Entry> entries;
  database_.for_each(concat(statement, " FROM ", layout_.table, clauses), values,
                     [&](const sql::Row& row) {
                       Entry& entry = entries.emplace_back();
                       entry.id = sql::to_integer(row.front()).value_or(0);
                       entry.cells.assign(row.begin() + 1, row.end());
                       entry.cells.resize(layout_.fields.size());
                       for (std::size_t index = 0; index < layout_.key_size; ++index) {
                         entry.key.push_back(entry.cells[index].value_or(""));
                       }
                     });
  if (has_settings_ && !entries.empty()) {
    read_settings(entries);
  }
  return entries;
}

void Table::read_settings(std::vector<Entry>& entries) {
  std::map<std::string_view, Entry*> owners;
  for (Entry& entry : entries) {
    owners[entry.key.front()] = &entry;
  }
  const bool of_apps = kind_ == Kind::app;
  const std::string_view owner_column = layout_.fields.front().column;
  std::string statement = concat("SELECT ", owner_column, ", name, value",
                                 of_apps ? ", app_id" : "", " FROM ", layout_.settings_table);
  sql::Values values;
  if (of_apps) {
    statement += " WHERE app_id BETWEEN ? AND ?";
    values = {entries.front().id, entries.back().id};
  }
  database_.for_each(statement, values, [&](const sql::Row& row) {
    const auto owner = owners.find(row[0].value_or(""));
    const Field* field = layout_.find(row[1].value_or(""));
    if (owner != owners.end() && field != nullptr && field->is_settings_row() &&
        (!of_apps || sql::to_integer(row[3]) == owner->second->id)) {
      owner->second->cells[field - layout_.fields.data()] = row[2];
    }
  });
}

std::optional<Table::Entry> Table::find(const Key& key, Lock lock) {
  std::string clauses;
  sql::Values values;
  for (std::size_t index = 0; index < layout_.key_size; ++index) {
    append(clauses, index == 0 ? " WHERE " : " AND ",
           matches(database_, layout_.fields[index].column, key.at(index), values));
  }
  append(clauses, " ORDER BY id ", lock == Lock::yes ? database_.for_update() : "");
  std::vector<Entry> entries = select(clauses, values);
  return entries.empty() ? std::nullopt : std::optional(std::move(entries.front()));
}

Table::Entry Table::get(const Key& key, Lock lock) {
  std::optional<Entry> entry = find(key, lock);
  if (!entry) {
    throw Error(Error::Cause::not_found, msg::record_not_found(name_of(kind_, key), layout_.name));
  }
  return std::move(*entry);
}

Page Table::list(const Query& query) {
  if (query.offset < 0 || query.limit.value_or(0) < 0 || !is_utf8(query.search)) {
    throw invalid(msg::record_bad_query());
  }
  std::string where = " WHERE 1 = 1";
  sql::Values values;
  if (query.app_code && kind_ != Kind::route) {
    append(where, " AND ", matches(database_, "app_code", *query.app_code, values));
  }
  if (!query.search.empty()) {
    append(where, " AND (LOWER(", layout_.fields[0].column, ") LIKE LOWER(?) ESCAPE '!' OR LOWER(",
           layout_.fields[1].column, ") LIKE LOWER(?) ESCAPE '!')");
    values.insert(values.end(), 2, like_pattern(query.search));
  }
  Page page;
  const std::vector<sql::Row> count =
      database_.query(concat("SELECT COUNT(id) FROM ", layout_.table, where), values);
  page.total = sql::to_integer(count.at(0).at(0)).value_or(0);
  values.emplace_back(query.limit.value_or(std::numeric_limits<std::int32_t>::max()));
  values.emplace_back(query.offset);
  page.items = records(where + " ORDER BY id LIMIT ? OFFSET ?", values);
  return page;
}

std::vector<Record> Table::records(const std::string& where, const sql::Values& values) {
  std::vector<Record> found;
  for (const Entry& entry : select(where, values)) {
    found.push_back(record(entry));
  }
  return found;
}

void Table::require_free(const Key& key) {
  std::string clauses;
  for (const Field& field : layout_.key()) {
    append(clauses, clauses.empty() ? " WHERE " : " AND ", field.column, " = ?");
  }
  const std::vector<Entry> twins = select(clauses, sql::Values(key.begin(), key.end()));
  if (!twins.empty()) {
    const Message twin = name_of(kind_, twins.front().key);
    throw Error(Error::Cause::conflict, twins.front().key == key ? msg::record_exists(twin)
                                                                 : msg::record_exists_alike(twin));
  }
}

sql::Value Table::column_value(const Edit& edit) const {
  const auto* number = std::get_if<std::int64_t>(&edit.value);
  return edit.field->type == Type::time && number != nullptr ? expire_time_.write(*number)
                                                             : edit.value;
}

Table::Entry Table::insert(const Key& key, const std::vector<Edit>& edits, Millis now) {
  require_free(key);
  // Plain SQL may have removed a namesake, and left its settings.
  remove_settings(key);
  std::string columns = "created_at, updated_at";
  std::string marks = "?, ?";
  sql::Values values{created_at_.write(now), updated_at_.write(now)};
  for (const Edit& edit : edits) {
    if (!edit.field->column.empty()) {
      append(columns, ", ", edit.field->column);
      marks += ", ?";
      values.push_back(column_value(edit));
    }
  }
  database_.execute(concat("INSERT INTO ", layout_.table, " (", columns, ") VALUES (", marks, ")"),
                    values);
  return finish_write(key, edits);
}

Table::Entry Table::update(const Entry& entry, const std::vector<Edit>& edits, Millis now) {
  std::string statement = concat("UPDATE ", layout_.table, " SET updated_at = ?");
  sql::Values values{updated_at_.write(now)};
  for (const Edit& edit : edits) {
    if (!edit.field->column.empty()) {
      append(statement, ", ", edit.field->column, " = ?");
      values.push_back(column_value(edit));
    }
  }
  values.emplace_back(entry.id);
  database_.execute(statement + " WHERE id = ?", values);
  return finish_write(entry.key, edits);
}

// The users' columns may be narrower than usual, and a lax server cuts or changes what is too much.
Table::Entry Table::finish_write(const Key& key, const std::vector<Edit>& edits) {
  std::optional<Entry> entry = find(key, Lock::yes);
  for (const Edit& edit : edits) {
    const std::optional<std::string_view> text = text_in(edit.value);
    if (!entry || (!edit.field->column.empty() && text && cell(*entry, edit.field->name) != text)) {
      throw invalid(msg::record_bad_value(edit.field->name, msg::record_column_too_narrow()));
    }
    if (edit.field->column.empty()) {
      write_setting(*entry, edit);
    }
  }
  return get(key, Lock::yes);
}

void Table::write_setting(const Entry& entry, const Edit& edit) {
  const bool clears = std::holds_alternative<std::monostate>(edit.value);
  if (!has_settings_) {
    if (!clears) {
      throw missing_table(msg::table_for_setting(edit.field->name), layout_.settings_table);
    }
    return;
  }
  const std::string name(edit.field->name);
  delete_rows(database_, layout_.settings_table, layout_.fields.front().column, entry.key.front(),
              "name = ? AND ", {name});
  if (clears) {
    return;
  }
  if (kind_ == Kind::app) {
    database_.execute(
        "INSERT INTO saltgate_app_settings (app_id, app_code, name, value) VALUES (?, ?, ?, ?)",
        {entry.id, entry.key.front(), name, edit.value});
  } else {
    database_.execute(
        "INSERT INTO saltgate_route_settings (api_path, name, value) VALUES (?, ?, ?)",
        {entry.key.front(), name, edit.value});
  }
}

void Table::remove_settings(const Key& key) {
  if (has_settings_) {
    delete_rows(database_, layout_.settings_table, layout_.fields.front().column, key.front());
  }
}

void Table::remove(const Entry& entry) {
  remove_settings(entry.key);
  database_.execute(concat("DELETE FROM ", layout_.table, " WHERE id = ?"), {entry.id});
}

const sql::Cell& Table::cell(const Entry& entry, std::string_view name) const {
  return entry.cells.at(layout_.find(name) - layout_.fields.data());
}

Datum Table::read_column(const Field& field, const sql::Cell& cell) const {
  const std::optional<std::int64_t> number = sql::to_integer(cell);
  if (field.type == Type::boolean) {
    return (number == 1) == std::get<bool>(field.default_value());
  }
  if (field.type == Type::api_type) {
    return number.value_or(kSignedType);
  }
  if (field.type == Type::time && cell) {
    const std::optional<Millis> moment = expire_time_.read(*cell);
    return moment ? Datum(*moment) : *cell;
  }
  if (field.type == Type::count && number) {
    return *number;
  }
  return cell.value_or("").empty() ? Datum() : *cell;
}

Datum Table::read_setting(const Field& field, const sql::Cell& cell) const {
  const std::string text = cell.value_or("");
  // Checking a key is slow, and changes nothing in it.
  if (cell && field.type != Type::ed25519_key) {
    try {
      return sql::parse_setting(field, text, context_);
    } catch (const model::ValueError&) {  // NOLINT(bugprone-empty-catch)
      // It is shown as it stands, so that it can be mended.
    }
  }
  return field.shape() == model::Shape::list ? model::split_list(text)
         : text.empty()                      ? Datum()
                                             : text;
}

Record Table::record(const Entry& entry) const {
  Record record;
  for (const Field& field : layout_.fields) {
    const sql::Cell& value = entry.cells[&field - layout_.fields.data()];
    if (field.type == Type::schemes && !value) {
      record.set(field.name, Words{is_open(entry) ? "none" : "header"});
    } else if (field.is_stored()) {
      record.show(field,
                  field.column.empty() ? read_setting(field, value) : read_column(field, value),
                  context_.zone);
    }
  }
  return record;
}

bool Table::is_open(const Entry& route) const {
  return sql::to_integer(cell(route, "api-type")) == kOpenType;
}

}  // namespace saltgate::store::catalog
