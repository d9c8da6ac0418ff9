#include "config/file/dotenv.hpp"

#include <algorithm>
#include <utility>

#include "config/error.hpp"
#include "config/file/pasted_text.hpp"
#include "config/file/text_file.hpp"
#include "text/strings.hpp"

namespace saltgate::config {
namespace {

constexpr std::string_view kUseSingleQuotes =
    ", which programs read in different ways; put the value in single quotes";

std::string_view without_comment(std::string_view text) {
  return trim(text.substr(0, std::min(text.find(" #"), text.find("\t#"))));
}

/// Where the quote that `text` starts with is closed, on this line or a later one.
std::size_t closing_quote(std::string_view text) {
  for (std::size_t index = 1; index < text.size(); ++index) {
    if (text[index] == text.front()) {
      return index;
    }
    if (text[index] == '\\' && text.front() == '"') {
      ++index;
    }
  }
  return std::string_view::npos;
}

/// No-break, ideographic and zero-width spaces and curly quotes come with pasted text.
bool has_pasted_edge(std::string_view value) {
  return std::ranges::any_of(
      std::initializer_list<std::string_view>{"\u00a0", "\u3000", "\u200b", "\ufeff", "“", "”", "‘",
                                              "’"},
      [&](std::string_view mark) { return value.starts_with(mark) || value.ends_with(mark); });
}

std::string retype(std::string_view character) {
  return concat("holds ", character, "; retype it in plain ASCII");
}

std::string not_an_assignment(std::string_view row) {
  const std::string pasted = pasted_character(row.substr(0, row.find('=')));
  return concat("expected NAME=value, or a comment that starts with #",
                pasted.empty() ? "" : ", but this line " + retype(pasted));
}

}  // namespace

DotEnv::DotEnv(std::string_view bytes, std::string file) : file_(std::move(file)) {
  const std::string text = decode_text(bytes, file_);
  std::string_view rest = text;
  for (int line = 1; !rest.empty();) {
    const std::string_view row = rest.substr(0, rest.find('\n'));
    if (trim(row).empty() || trim(row).starts_with('#')) {
      take_until(rest, '\n');
      ++line;
      continue;
    }
    std::string_view name = trim(row.substr(0, row.find('=')));
    if (name.starts_with("export ")) {
      name = trim(name.substr(name.find(' ')));
    }
    if (!contains(row, '=') || !is_made_of(name, "_.-")) {
      throw ConfigError(file_, line, not_an_assignment(row));
    }
    take_until(rest, '=');
    const std::string_view before = rest;
    Variable variable = read_value(rest, line);
    line +=
        static_cast<int>(std::ranges::count(before.substr(0, before.size() - rest.size()), '\n'));

    const auto [earlier, is_new] = variables_.emplace(name, variable);
    if (!is_new && earlier->second.value != variable.value) {
      variable.problem = concat("is set twice, here and on line ",
                                std::to_string(earlier->second.line), "; keep one");
      earlier->second = variable;
    }
  }
}

DotEnv::Variable DotEnv::read_value(std::string_view& rest, int line) {
  Variable variable{.line = line};
  const std::string_view start = rest.substr(std::min(rest.find_first_not_of(" \t"), rest.size()));
  const char quote = start.starts_with('"') || start.starts_with('\'') ? start.front() : '\0';
  if (quote == '\0') {
    variable.value = without_comment(take_until(rest, '\n'));
    variable.doubtful = stray_character(variable.value);
    if (has_pasted_edge(variable.value)) {
      variable.problem =
          concat("starts or ends with an invisible character or a curly quote: ", variable.doubtful,
                 "; remove it");
    }
  } else if (const std::size_t end = closing_quote(start); end == std::string_view::npos) {
    const std::string stray = stray_character(trim(take_until(rest, '\n')));
    variable.problem = concat("has a quote that is not closed; close it",
                              stray.empty() ? "" : ", without ", stray);
  } else {
    variable.value = start.substr(1, end - 1);
    rest = start.substr(end + 1);
    const std::string_view after = without_comment(take_until(rest, '\n'));
    if (const std::string stray = stray_character(after); !stray.empty()) {
      variable.problem = concat("has ", stray, " after its closing quote; remove it");
    } else if (!after.empty() || contains(variable.value, '\n')) {
      variable.problem = "must be one quoted value on one line; check its quotes";
    }
  }
  if (is_undecoded(variable.value)) {
    variable.problem = kUndecodedProblem;
  } else if (quote != '\'' && variable.value.find("${") != std::string::npos) {
    variable.problem = concat("holds `${`", kUseSingleQuotes);
  } else if (quote == '"' && contains(variable.value, '\\')) {
    variable.problem = concat("holds a backslash in double quotes", kUseSingleQuotes);
  }
  if (quote != '\'' && variable.doubtful.empty()) {
    variable.doubtful = invisible_character(variable.value);
  }
  return variable;
}

std::string DotEnv::get(const std::string& name) const {
  const auto found = variables_.find(name);
  if (found == variables_.end()) {
    return {};
  }
  const Variable& variable = found->second;
  if (!variable.problem.empty()) {
    throw ConfigError(file_, variable.line, concat(name, " ", variable.problem));
  }
  return variable.value;
}

std::string DotEnv::warning(const std::string& name, Form form) const {
  const auto found = variables_.find(name);
  if (found == variables_.end()) {
    return {};
  }
  const Variable& variable = found->second;
  const std::string character =
      form == Form::syntax ? pasted_character(variable.value) : variable.doubtful;
  if (character.empty()) {
    return {};
  }
  return concat(file_, ':', std::to_string(variable.line), ": ", name, " ",
                form == Form::syntax
                    ? retype(character) + ", unless it is meant"
                    : concat("holds ", character,
                             ", which counts as part of it; if the gateway's copy has it too, put "
                             "the value in single quotes, and otherwise remove it"));
}

}  // namespace saltgate::config
