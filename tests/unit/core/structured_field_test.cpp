#include "core/schemes/rfc9421/structured_field.hpp"

#include <gtest/gtest.h>

#include <random>
#include <string>
#include <utility>
#include <vector>

#include "text/strings.hpp"

namespace saltgate::testing {
namespace {

std::string canonical(std::string_view field) {
  sf::Dictionary dictionary;
  if (!dictionary.parse(field).empty()) {
    return "refused";
  }
  std::string out;
  for (const sf::Node& member : dictionary.members()) {
    append(out, out.empty() ? "" : ", ", member.key, '=', member.text);
  }
  return out;
}

TEST(StructuredField, IsWrittenCanonically) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"", ""},
      {" a=1 ,\tb=2;x=1; y ", "a=1, b=2;x=1;y"},
      {"a,b,c;d", "a=?1, b=?1, c=?1;d"},
      {R"(c=(  a   "b";k=?1 ?0 );z=?0, e=())", R"(c=(a "b";k ?0);z=?0, e=())"},
      {"a=007, b=-0, c=-01.500, d=-0.000, e=2.0", "a=7, b=0, c=-1.5, d=0.0, e=2.0"},
      {"a=-999999999999999, b=999999999999.999", "a=-999999999999999, b=999999999999.999"},
      {"a=:aGk:, b=::, c=:aGl=:", "a=:aGk=:, b=::, c=:aGk=:"},
      {R"(a="q\"\\", *b=Tok/1:*)", R"(a="q\"\\", *b=Tok/1:*)"},
      {R"(a=@0017, b=%"%41%c3%bc%22")", R"(a=@17, b=%"A%c3%bc%22")"}};
  for (const auto& [sent, wanted] : cases) {
    EXPECT_EQ(canonical(sent), wanted) << sent;
  }
}

TEST(StructuredField, RefusesWhatTheGrammarDoesAndRepeatedKeys) {
  for (std::string_view rest = R"(A=1|a=|a =1|a=1,|,a|a,,b|a b|a=1 ;b|a;|a;B|a=(|a=(1|a=(1,2)|)"
                               R"x(a=((1))|a=("a""b")|a="|a="\n"|a="\|a="é"|a=-|a=1.|a=.5|)x"
                               R"(a=1.2345|a=1234567890123456|a=1234567890123.0|a=?2|a;b=?10|)"
                               R"(a=:a:|a=:aGk|a=:a-_k:|a=:aGk==:|a=:=aGk:|a=@1.5|a=@|a=%a|)"
                               R"(a=%"%C3%BC"|a=%"%ff"|a=%"%4"|a=%"a|a=1, a=2|a;b=1;b=2)";
       !rest.empty();) {
    const std::string_view field = take_until(rest, '|');
    EXPECT_EQ(canonical(field), "refused") << field;
  }
}

TEST(StructuredField, IsBounded) {
  for (const std::size_t count : {sf::kMostEntries, sf::kMostEntries + 1}) {
    std::string members;
    std::string items;
    std::string parameters;
    for (std::size_t index = 0; index < count; ++index) {
      append(members, index == 0 ? "k" : ",k", std::to_string(index));
      append(parameters, ";k", std::to_string(index));
      items += "1 ";
    }
    for (const std::string& field : {members, concat("a=(", items, ')'), "a" + parameters}) {
      EXPECT_EQ(canonical(field) == "refused", count > sf::kMostEntries) << field;
    }
  }
  EXPECT_NE(canonical(std::string(sf::kLongestField, 'a')), "refused");
  EXPECT_EQ(canonical(std::string(sf::kLongestField + 1, 'a')), "refused");
}

TEST(StructuredField, WhatIsWrittenReadsBackTheSame) {
  const std::vector<std::string> pieces = {"a",   "b=", "c=(", ")",   " ",   ",",  ";d",
                                           ";e=", "01", "-",   ".50", "\"",  "\\", ":",
                                           "aGk", "=",  "?1",  "@",   "%\"", "%41"};
  std::seed_seq seed{9651};
  std::mt19937 random(seed);
  int accepted = 0;
  for (int round = 0; round < 20'000; ++round) {
    std::string field = round % 2 == 0 ? "k=" : "k=(";
    for (auto count = random() % 6; count > 0; --count) {
      field += pieces[random() % pieces.size()];
    }
    if (const std::string once = canonical(field); once != "refused") {
      ++accepted;
      ASSERT_EQ(canonical(once), once) << field;
    }
  }
  EXPECT_GT(accepted, 200);
}

}  // namespace
}  // namespace saltgate::testing
