#include "cli/output/text_output.hpp"

#include <algorithm>
#include <iterator>
#include <map>
#include <ranges>

#include "cli/output/terminal.hpp"
#include "text/strings.hpp"

namespace saltgate::cli {
namespace {

using model::Datum;
using model::Kind;
using model::Record;
using model::Words;

std::string cell_text(const Datum& value) {
  if (const auto* flag = std::get_if<bool>(&value)) {
    return *flag ? "yes" : "no";
  }
  return value == Datum() || value == Datum(Words()) ? "-" : model::to_text(value, ", ");
}

Words columns_of(Kind kind) {
  std::map<int, std::string> places;
  for (const model::Field& field : layout_of(kind).fields) {
    places[field.list_column] = field.name;
  }
  places.erase(0);
  Words columns;
  std::ranges::copy(std::views::values(places), std::back_inserter(columns));
  return columns;
}

}  // namespace

std::string record_text(const Record& record) {
  std::vector<Words> rows;
  rows.reserve(record.members.size());
  for (const auto& [name, value] : record.members) {
    rows.push_back({name, cell_text(value)});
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
      row.push_back(cell_text(value == nullptr ? Datum() : *value));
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

std::string warning_text(const config::Warning& warning) {
  constexpr std::size_t kSubjectsShown = 8;
  std::string text = concat("warning (", warning.name, "): ", warning.message, "\n");
  const std::size_t shown = std::min(warning.subjects.size(), kSubjectsShown);
  for (std::size_t index = 0; index < shown; ++index) {
    append(text, "    ", harmless(warning.subjects[index]), "\n");
  }
  if (shown < warning.subjects.size()) {
    append(text, "    and ", std::to_string(warning.subjects.size() - shown),
           " more, which --json lists\n");
  }
  return text;
}

}  // namespace saltgate::cli
