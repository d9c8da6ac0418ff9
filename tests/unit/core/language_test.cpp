#include "core/language.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cstddef>
#include <stdexcept>
#include <string>
#include <vector>

#include "core/phrasebook.hpp"
#include "core/text.hpp"

namespace saltgate {
namespace {

using Entry = Phrasebook::Entry;
using Blanks = std::vector<std::string>;

Blanks plain_blanks(const Entry& entry) {
  Blanks blanks;
  while (blanks.size() + 1 < entry.english.size()) {
    blanks.push_back(concat('x', std::to_string(blanks.size())));
  }
  return blanks;
}

std::string english(const Entry& entry, const Blanks& blanks) {
  std::string text = entry.english.front();
  for (std::size_t at = 0; at < blanks.size(); ++at) {
    append(text, blanks[at], entry.english[at + 1]);
  }
  return text;
}

std::string chinese(const Entry& entry, const Blanks& blanks) {
  std::string_view rest = entry.translation;
  std::string text(take_until(rest, '{'));
  while (!rest.empty()) {
    text += is_digit(rest.front()) ? blanks.at(std::stoul(std::string(take_until(rest, '}'))) - 1)
                                   : "{";
    text += take_until(rest, '{');
  }
  return text;
}

TEST(Language, EveryEntryIsFoundByItsOwnWording) {
  ASSERT_GE(chinese_phrasebook().entries().size(), 250);
  for (const Entry& entry : chinese_phrasebook().entries()) {
    const Blanks blanks = plain_blanks(entry);
    const std::string message = english(entry, blanks);
    EXPECT_EQ(translate(message, Language::zh), chinese(entry, blanks));
    EXPECT_EQ(translate(message, Language::en), message);
  }
}

TEST(Language, AQuotationThatImitatesOtherWordingStaysAsSent) {
  const std::vector<Entry>& entries = chinese_phrasebook().entries();
  for (const Entry& entry : entries) {
    Blanks blanks = plain_blanks(entry);
    const auto quoted = std::ranges::find_if(
        entry.english, [](const std::string& wording) { return wording.ends_with('\''); });
    const auto index = static_cast<std::size_t>(quoted - entry.english.begin());
    if (index >= blanks.size()) {
      continue;
    }
    // Only an entry that ends alike could be mistaken for this one.
    std::vector<std::string> imitations = {"", "'", "{1}{2}{", "\xff"};
    for (const Entry& other : entries) {
      if (other.english.back().ends_with(entry.english.back()) ||
          entry.english.back().ends_with(other.english.back())) {
        imitations.push_back(english(other, plain_blanks(other)));
      }
    }
    for (const std::string& imitation : imitations) {
      blanks[index] = imitation;
      EXPECT_EQ(translate(english(entry, blanks), Language::zh), chinese(entry, blanks));
    }
  }
}

TEST(Language, PhrasesAndBlanksMayChangePlaces) {
  const Phrasebook book({"[size]\n{} m\n  {1} 米\n[messages]\n'{}' is {size}.\n  {2}：{1}\n"});
  EXPECT_EQ(book.translate("'a' is 3 m."), "3 米：a");
  EXPECT_EQ(book.translate("'a' is 3 km."), "'a' is 3 km.");
}

TEST(Language, AnEntryOutOfFormIsRefused) {
  for (const char* text : {"a\nb\n", "a {}\n  b\n", "a\n  {1}\n", "a {unknown}\n  {1}\n"}) {
    EXPECT_THROW(Phrasebook({text}), std::invalid_argument) << text;
  }
}

}  // namespace
}  // namespace saltgate
