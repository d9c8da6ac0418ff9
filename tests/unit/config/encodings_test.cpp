#include "config/file/dotenv.hpp"
#include "config/file/text_file.hpp"
#include "config/support.hpp"

namespace saltgate::config {
namespace {

std::string utf16(std::u16string_view text, bool big_endian) {
  std::string bytes;
  for (const char16_t unit : text) {
    bytes += static_cast<char>(big_endian ? unit >> 8 : unit & 0xFF);
    bytes += static_cast<char>(big_endian ? unit & 0xFF : unit >> 8);
  }
  return bytes;
}

TEST(Decoding, GivesTheSameTextForEveryWayToSave) {
  for (const std::string& bytes :
       {std::string("# 一😀\na: b\n"), std::string("\ufeff# 一😀\r\na: b\r\n"),
        std::string("# 一😀\r\ufeffa: b\r\x1a"), utf16(u"\ufeff# 一😀\r\na: b\r\n", false),
        utf16(u"\ufeff# 一😀\na: b\n", true), utf16(u"# 一😀\r\na: b\r\n", false),
        utf16(u"# 一😀\na: b\n", true)}) {
    EXPECT_EQ(decode_text(bytes, "f"), "# 一😀\na: b\n");
  }
}

TEST(Decoding, RefusesWhatIsNotText) {
  EXPECT_TRUE(says(error_of(utf16(u"a: b\nc: d", false) + 'x'), "app.yml:2: ", "UTF-16"));
  EXPECT_TRUE(says(error_of(utf16(u"a: b\nc: \xD800 d", true)), "app.yml:2: ", "UTF-16"));
  EXPECT_TRUE(says(error_of("sign: {}\n\x04routes: []"), "app.yml:2: ", "control character"));
}

TEST(Gbk, IsHarmlessInCommentsAndInOtherProgramsBlocks) {
  // The second bytes of these characters are `\`, `]` and `{`.
  const Settings settings = load("title: \"\xD5\x5C\"\ntags: [\xD5\x5D, \xD5\x7B]\n" +
                                 with_secret("s # \xC3\xDC\xD4\xBF\xD5\x5C\n      app-name: 商城"));
  EXPECT_EQ(first_secret(settings), "s");
  EXPECT_EQ(settings.apps[0].name, "商城");
}

TEST(Gbk, InAValueIsAnError) {
  EXPECT_TRUE(says(error_of(with_secret("\xC3\xDC\xD4\xBF")), "app.yml:4: ", "not UTF-8"));
  EXPECT_TRUE(says(error_of(with_secret("\"\xD5\x5C\"")), "app.yml:4: ", "not UTF-8"));
  // This character is valid UTF-8 as well, but the comment gives the file away.
  EXPECT_TRUE(says(error_of(with_secret("\xD2\xBB # \xC3\xDC")), "app.yml:4: ", "not UTF-8"));
}

TEST(DotEnv, ReadsTheUsualForms) {
  const DotEnv file(
      "\ufeff# \xC3\xDC\r\n\r\nA=1\r\nexport B = two words # note\r\nC=\"a # b\" # c\nD='${x}\\'\n"
      "E=a#b=c\nF=\nA=1\nPEM=\"one\ntwo\"\nG=last",
      ".env");
  EXPECT_EQ(file.get("A"), "1");
  EXPECT_EQ(file.get("B"), "two words");
  EXPECT_EQ(file.get("C"), "a # b");
  EXPECT_EQ(file.get("D"), "${x}\\");
  EXPECT_EQ(file.get("E"), "a#b=c");
  EXPECT_EQ(file.get("F"), "");
  EXPECT_EQ(file.get("G"), "last");
  EXPECT_EQ(file.get("UNSET"), "");
  EXPECT_EQ(DotEnv(utf16(u"A=é\r\n", false), ".env").get("A"), "é");
}

TEST(DotEnv, NamesLineAndCauseButNoValue) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"A=1\nA=QZ", "set twice, here and on line 1"},
      {"\nQZ", "NAME=value"},
      {"\nA=\"QZ", "not closed"},
      {"\nA='QZ'QZ", "check its quotes"},
      {"\nA=${QZ}", "single quotes"},
      {"\nA=\"QZ\\n\"", "single quotes"},
      {"\nA=QZ\xC3\xDC", "not UTF-8"},
      {"\nA=QZ\u00a0", "invisible"},
      {"\nA=“QZ”", "curly"},
  };
  for (const auto& each : cases) {
    const std::string error = error_from([&] { return DotEnv(each.first, ".env").get("A"); });
    EXPECT_TRUE(says(error, ".env:2: ", each.second));
    EXPECT_EQ(error.find("QZ"), std::string::npos);
  }
}

}  // namespace
}  // namespace saltgate::config
