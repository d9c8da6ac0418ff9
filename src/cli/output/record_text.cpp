#include "cli/output/record_text.hpp"

#include "cli/output/terminal.hpp"
#include "text/strings.hpp"

namespace saltgate::cli {
namespace {

using store::catalog::Datum;
using store::catalog::Kind;
using store::catalog::Record;
using store::catalog::Words;

struct CellWriter {
  std::string operator()(std::monostate /*null*/) const { return "-"; }
  std::string operator()(bool flag) const { return flag ? "yes" : "no"; }
  std::string operator()(std::int64_t number) const { return std::to_string(number); }
  std::string operator()(const std::string& text) const { return text; }
  std::string operator()(const Words& words) const {
    std::string list;
    for (const std::string& word : words) {
      append(list, list.empty() ? "" : ", ", word);
    }
    return words.empty() ? "-" : list;
  }
};

Words columns_of(Kind kind) {
  if (kind == Kind::app) {
    return {"app-code", "app-name", "enabled", "front-end", "daily-limit", "expire-time"};
  }
  if (kind == Kind::route) {
    return {"path", "name", "enabled", "scheme", "api-type", "level", "rate-limit"};
  }
  return {"app-code", "path", "forbids", "expire-time"};
}

}  // namespace

std::string record_text(const Record& record) {
  std::vector<Words> rows;
  rows.reserve(record.members.size());
  for (const auto& [name, value] : record.members) {
    rows.push_back({name, std::visit(CellWriter(), value)});
  }
  return format_table(std::move(rows));
}

std::string page_text(Kind kind, const store::catalog::Page& page) {
  const Words columns = columns_of(kind);
  std::vector<Words> rows{columns};
  for (const Record& record : page.items) {
    Words& row = rows.emplace_back();
    for (const std::string& column : columns) {
      const Datum* value = record.find(column);
      row.push_back(std::visit(CellWriter(), value == nullptr ? Datum() : *value));
    }
  }
  std::string text = format_table(std::move(rows));
  if (page.total == 0) {
    append(text, "(no ", to_string(kind), "s)\n");
  } else if (page.total != std::ssize(page.items)) {
    append(text, "(", std::to_string(page.items.size()), " of ", std::to_string(page.total), ")\n");
  }
  return text;
}

}  // namespace saltgate::cli
