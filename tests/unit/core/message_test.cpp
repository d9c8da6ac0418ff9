#include "text/message.hpp"

#include <gtest/gtest.h>

#include "messages/issuing.hpp"
#include "messages/replays.hpp"
#include "text/strings.hpp"

namespace saltgate {
namespace {

TEST(Message, BlanksMayChangePlacesAndRepeat) {
  const Argument name("a");
  const Argument size(-3);
  const Message message = Message::format("{0 is {1 m, {{{0}", "{1 米：{0", {&name, &size});
  EXPECT_EQ(message.english(), "a is -3 m, {a}");
  EXPECT_EQ(message.in(Language::zh), "-3 米：a");
}

TEST(Message, ACallersTextStaysAsSent) {
  for (const std::string text : {"", "{0", "{{", "{header}", "\xff", "success"}) {
    const Message message = msg::issuing_input_missing(concat('<', text, '>'), "path");
    for (const Language language : {Language::en, Language::zh}) {
      EXPECT_NE(message.in(language).find(concat('<', text, '>')), std::string::npos) << text;
    }
  }
}

TEST(Message, ANestedMessageFollowsTheLanguage) {
  const Message outer = msg::uncovered_and_not_issued(msg::salt_used());
  for (const Language language : {Language::en, Language::zh}) {
    EXPECT_TRUE(outer.in(language).starts_with(msg::salt_used().in(language)));
  }
  EXPECT_NE(outer.in(Language::zh), outer.english());
}

TEST(Message, AnEditReachesEveryLanguage) {
  for (Message message : {msg::salt_required("s3cret"), Message::verbatim("s3cret")}) {
    message.edit([](std::string_view text) { return replace_all(text, "s3cret", "***"); });
    for (const Language language : {Language::en, Language::zh}) {
      EXPECT_EQ(message.in(language).find("s3cret"), std::string::npos);
      EXPECT_NE(message.in(language).find("***"), std::string::npos);
    }
  }
}

}  // namespace
}  // namespace saltgate
