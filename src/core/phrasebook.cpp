#include "core/phrasebook.hpp"

#include <algorithm>
#include <array>
#include <cstddef>
#include <map>
#include <span>
#include <stdexcept>
#include <utility>

#include "core/text.hpp"

namespace saltgate {
namespace {

using Entry = Phrasebook::Entry;
using Groups = std::map<std::string_view, std::vector<Entry>>;

constexpr std::size_t kMostBlanks = 9;
constexpr std::size_t kNowhere = std::string_view::npos;

std::string marker(std::size_t index) {
  return concat('{', std::to_string(index + 1), '}');
}

/// Replaces each {N} by `value(N - 1)`. What is put in is never read again.
template <typename Value>
std::string fill(std::string_view text, const Value& value) {
  std::string out;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (text[at] == '{' && at + 2 < text.size() && is_digit(text[at + 1]) && text[at + 2] == '}') {
      out += value(static_cast<std::size_t>(text[at + 1] - '1'));
      at += 2;
    } else {
      out += text[at];
    }
  }
  return out;
}

/// An entry in the making, and the translation of each placeholder so far.
struct Draft {
  Entry entry;
  std::vector<std::string> placed;

  void add(const Entry& phrase) {
    const std::size_t blanks = entry.english.size() - 1;
    placed.push_back(fill(phrase.translation, [&](std::size_t at) { return marker(blanks + at); }));
    entry.english.back() += phrase.english.front();
    entry.english.insert(entry.english.end(), phrase.english.begin() + 1, phrase.english.end());
  }
};

/// One entry for each choice of phrases.
std::vector<Entry> expand(std::string_view english, std::string_view translation,
                          const Groups& groups) {
  std::vector<Draft> drafts(1);
  for (std::string_view rest = english; !rest.empty();) {
    const bool has_placeholder = contains(rest, '{');
    const std::string_view wording = take_until(rest, '{');
    for (Draft& draft : drafts) {
      draft.entry.english.back() += wording;
    }
    if (!has_placeholder) {
      break;
    }
    if (rest.starts_with('{')) {
      rest.remove_prefix(1);
      for (Draft& draft : drafts) {
        draft.entry.english.back() += '{';
      }
      continue;
    }
    const auto group = groups.find(take_until(rest, '}'));
    if (group == groups.end()) {
      throw std::invalid_argument(concat("a group must come before its use in: ", english));
    }
    for (const Draft& draft : std::exchange(drafts, {})) {
      for (const Entry& phrase : group->second) {
        drafts.emplace_back(draft).add(phrase);
      }
    }
  }
  std::vector<Entry> entries;
  for (Draft& draft : drafts) {
    for (std::size_t at = 0; at <= draft.placed.size(); ++at) {
      if ((translation.find(marker(at)) != kNowhere) != (at < draft.placed.size())) {
        throw std::invalid_argument(concat("the translation's placeholders differ in: ", english));
      }
    }
    if (draft.entry.english.size() > kMostBlanks + 1) {
      throw std::invalid_argument(concat("too many blanks in: ", english));
    }
    draft.entry.translation =
        fill(translation, [&](std::size_t at) { return draft.placed.at(at); });
    entries.push_back(std::move(draft.entry));
  }
  return entries;
}

/// Parts `text` into one blank more than there are `separators`. A blank in quotes holds a
/// caller's text, so it takes all that it can: wording that the caller imitates stays inside it.
bool split(std::string_view text, std::span<const std::string> separators,
           std::span<std::string_view> blanks) {
  if (separators.empty()) {
    blanks.front() = text;
    return true;
  }
  const std::string& separator = separators.front();
  const auto fits = [&](std::size_t at) {
    blanks.front() = text.substr(0, at);
    return split(text.substr(at + separator.size()), separators.subspan(1), blanks.subspan(1));
  };
  if (!separator.starts_with('\'')) {
    const std::size_t at = text.find(separator);
    return at != kNowhere && fits(at);
  }
  for (std::size_t at = text.rfind(separator); at != kNowhere;
       at = at == 0 ? kNowhere : text.rfind(separator, at - 1)) {
    if (fits(at)) {
      return true;
    }
  }
  return false;
}

bool matches(std::span<const std::string> english, std::string_view message,
             std::span<std::string_view> blanks) {
  if (english.size() == 1) {
    return message == english.front();
  }
  const std::size_t ends = english.front().size() + english.back().size();
  return message.size() >= ends && message.starts_with(english.front()) &&
         message.ends_with(english.back()) &&
         split(message.substr(english.front().size(), message.size() - ends),
               english.subspan(1, english.size() - 2), blanks) &&
         // A blank at the start is one name; else it could swallow another message's start.
         (!english.front().empty() || blanks.front().find_first_of(" '") == kNowhere);
}

std::size_t wording_size(const Entry& entry) {
  std::size_t size = 0;
  for (const std::string& wording : entry.english) {
    size += wording.size();
  }
  return size;
}

}  // namespace

Phrasebook::Phrasebook(std::initializer_list<std::string_view> files) {
  Groups groups{{"", {{{"", ""}, marker(0)}}}};
  for (std::string_view rest : files) {
    std::string_view group = "messages";
    while (!rest.empty()) {
      const std::string_view line = take_until(rest, '\n');
      if (line.starts_with('[')) {
        group = trim(line, "[]");
      } else if (!line.empty() && !line.starts_with('#')) {
        if (!rest.starts_with("  ")) {
          throw std::invalid_argument(concat("no indented translation follows: ", line));
        }
        for (Entry& entry : expand(line, trim(take_until(rest, '\n')), groups)) {
          groups[group].push_back(std::move(entry));
        }
      }
    }
  }
  entries_ = std::move(groups["messages"]);
  std::ranges::sort(entries_, [](const Entry& left, const Entry& right) {
    const std::size_t left_size = wording_size(left);
    const std::size_t right_size = wording_size(right);
    return left_size != right_size ? left_size > right_size : left.english < right.english;
  });
}

std::string Phrasebook::translate(std::string_view message) const {
  std::array<std::string_view, kMostBlanks> blanks;
  for (const Entry& entry : entries_) {
    if (matches(entry.english, message, blanks)) {
      return fill(entry.translation, [&](std::size_t at) { return blanks.at(at); });
    }
  }
  return std::string(message);
}

}  // namespace saltgate
