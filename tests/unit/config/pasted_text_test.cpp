#include "config/file/dotenv.hpp"
#include "config/support.hpp"
#include "text/strings.hpp"

namespace saltgate::config {
namespace {

constexpr std::string_view kFile = R"(server:
  listen: 127.0.0.1:8080
  threads: 2
upstream: http://127.0.0.1:9000
sign:
  local-apps:
    - app-code: shop
      app-name: 商城： “测试”
      secret-key: QZQZ
      forbidden-paths:
        - /a/**
        - /b
      enabled: false
routes:
  - {path: /a, scheme: [header, appid]}
)";

struct Slip {
  std::string_view typed;
  std::string_view pasted;
  int line;
  std::string_view character;
};

TEST(PastedText, IsNamedWithItsLine) {
  for (const Slip& slip : std::initializer_list<Slip>{
           {"listen: ", "listen:\u00a0", 2, "a no-break space (U+00A0)"},
           {"listen: ", "listen：", 2, "a full-width colon (U+FF1A)"},
           {"listen: ", "listen： ", 2, "U+FF1A"},
           {"listen:", "lis\u00adten:", 2, "U+00AD"},
           {":8080", "：8080", 2, "U+FF1A"},
           {":8080", ":８０８０", 2, "a full-width letter or digit;"},
           {"  threads", "\u00a0\u00a0threads", 3, "U+00A0"},
           {"  threads", "\u3000threads", 3, "U+3000"},
           {"threads: ", "threads:\u202f", 3, "U+202F"},
           {"upstream: ", "upstream:\u00a0", 4, "U+00A0"},
           {"upstream: ", "upstream：", 4, "U+FF1A"},
           {"sign:", "sign：", 5, "U+FF1A"},
           {"sign:", "sign:\u200b", 5, "U+200B"},
           {"- app-code", "-\u00a0app-code", 7, "U+00A0"},
           {"- app-code", "– app-code", 7, "U+2013"},
           {"/a/**", "/a/＊＊", 11, "a full-width `*` (U+FF0A)"},
           {"/a/**", "/a\u2060/**", 11, "U+2060"},
           {"- /b", "- /b”", 12, "U+201D"},
           {"routes:", "ｒｏｕｔｅｓ:", 14, "a full-width letter"},
           {"- /b", "-\u00a0/b", 12, "U+00A0"},
           {"      enabled", "\u00a0\u00a0\u00a0\u00a0\u00a0\u00a0enabled", 13, "U+00A0"},
           {"enabled: ", "enabled：", 13, "U+FF1A"},
           {"/a, ", "/a，", 15, "a full-width comma (U+FF0C)"},
           {"scheme: ", "scheme：", 15, "U+FF1A"},
           {"[header, appid]", "【header, appid】", 15, "U+3010"},
       }) {
    const std::string error = error_of(replace_all(kFile, slip.typed, slip.pasted));
    EXPECT_TRUE(says(error, concat("app.yml:", std::to_string(slip.line), ": "), slip.character))
        << slip.pasted;
    EXPECT_EQ(error.find('Q'), std::string::npos) << error;
  }
}

TEST(PastedText, ThatOpensNothingIsKeptWithAWarning) {
  for (const Slip& slip : std::initializer_list<Slip>{
           {"shop", "shop\u200e", 7, "a direction mark (U+200E)"},
           {"QZQZ", "“QZQZ”", 9, "a curly quote (U+201C)"},
           {"QZQZ", "QZQZ’", 9, "a curly quote (U+2019)"},
           {"QZQZ", "\u00a0QZQZ", 9, "a no-break space (U+00A0)"},
           {"QZQZ", "QZQZ\ufeff", 9, "a byte-order mark (U+FEFF)"},
           {"QZQZ", "QZQZ\u00a0# new", 9, "a no-break space (U+00A0)"},
           {"enabled: false", "permit-paths: /输入／输出", 13, "a full-width `/` (U+FF0F)"},
           {"enabled: false", "permit-paths: /a\u200cb", 13, "a zero-width non-joiner (U+200C)"},
           {"routes:", "说明（草稿）:\nroutes:", 14, "a full-width `(` (U+FF08)"},
           {"routes:", "spring:\n\u00a0\u00a0main: a\nroutes:", 15, "a no-break space (U+00A0)"},
       }) {
    const Loaded loaded = load_text(replace_all(kFile, slip.typed, slip.pasted), "app.yml");
    EXPECT_EQ(first_secret(loaded.settings), slip.typed == "QZQZ" ? slip.pasted : "QZQZ");
    ASSERT_FALSE(loaded.warnings.empty()) << slip.pasted;
    EXPECT_EQ(loaded.warnings.back().subjects,
              std::vector{concat("line ", std::to_string(slip.line), ": ", slip.character)});
    EXPECT_NE(loaded.warnings.back().message.find("changes a secret"), std::string_view::npos);
  }
}

TEST(PastedText, IsNamedWhenEverySpaceIsOne) {
  EXPECT_TRUE(says(error_of(replace_all(kFile, " ", "\u00a0")), "app.yml:", "U+00A0"));
}

TEST(PastedText, IsNotBlamedForAnotherMistake) {
  EXPECT_EQ(load(kFile).apps.at(0).name, "商城： “测试”");
  for (const std::string_view mistake : {"enabeld: false", "enabled: maybe", "enabled: [false"}) {
    const std::string error = error_of(replace_all(kFile, "enabled: false", mistake));
    EXPECT_TRUE(error.starts_with("app.yml:1")) << error;
    EXPECT_EQ(error.find("U+"), std::string::npos) << error;
  }
}

TEST(PastedText, InQuotesIsKeptWithAWarning) {
  const Loaded loaded = load_text(with_secret("\"a\u200b\" # \u00a0\n# \u3000"), "app.yml");
  EXPECT_EQ(first_secret(loaded.settings), "a\u200b");
  ASSERT_EQ(loaded.warnings.size(), 1);
  EXPECT_EQ(loaded.warnings[0].name, "invisible_character");
  EXPECT_EQ(loaded.warnings[0].subjects,
            std::vector<std::string>{"line 4: a zero-width space (U+200B)"});
}

TEST(PastedText, InDotEnvIsNamedWithItsLine) {
  for (const auto& [row, character] : std::initializer_list<std::pair<std::string, std::string>>{
           {"\u00a0A=QZ", "U+00A0"},
           {"export\u00a0A=QZ", "U+00A0"},
           {"A＝QZ", "a full-width equals sign"},
           {"A\u200b=QZ", "U+200B"},
           {"\u3000# note", "U+3000"},
           {"A='QZ'\u00a0", "U+00A0"},
           {"A=\"QZ”", "U+201D"},
       }) {
    const std::string text = "B=1\n" + row;
    const std::string error = error_from([&] { return DotEnv(text, ".env").get("A"); });
    EXPECT_TRUE(says(error, ".env:2: ", character)) << row;
    EXPECT_EQ(error.find('Q'), std::string::npos) << error;
  }
}

TEST(PastedText, InDotEnvIsOtherwiseKeptWithAWarning) {
  for (const auto& [value, character] : std::initializer_list<std::pair<std::string, std::string>>{
           {"\u202fQZ", "U+202F"}, {"Q\u200bZ", "U+200B"}, {"QZ\u00a0# note", "U+00A0"}}) {
    const DotEnv file(concat("A=", value, "\nB=\"", value, '"'), ".env");
    EXPECT_EQ(file.get("A"), value);
    EXPECT_EQ(file.get("B"), value);
    EXPECT_TRUE(says(file.warning("A"), ".env:1: A ", character));
    EXPECT_TRUE(says(file.warning("B"), ".env:2: B ", character));
    EXPECT_EQ(file.warning("A").find('Q'), std::string::npos);
  }
  const DotEnv meant("A='a\u00a0'\nB=甲：乙", ".env");
  EXPECT_EQ(meant.get("A"), "a\u00a0");
  EXPECT_EQ(meant.get("B"), "甲：乙");
  EXPECT_EQ(meant.warning("A") + meant.warning("B"), "");
  EXPECT_TRUE(says(meant.warning("B", DotEnv::Form::syntax), ".env:2: B ", "U+FF1A"));
}

}  // namespace
}  // namespace saltgate::config
