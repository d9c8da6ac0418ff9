#include "sql/support.hpp"

#include <cstring>

#include "text/strings.hpp"

namespace saltgate::testing {
namespace {

using namespace store::sql;

TEST(SqlUrl, DecodesPartsAndDescribesWithoutTheAccount) {
  const Url url = parse_url("postgres://me:p%40 /?#:@x@[::1]:5433/shop?sslmode=require");
  EXPECT_EQ(url.user, "me");
  EXPECT_EQ(url.password.reveal(), "p@ /?#:@x");
  EXPECT_EQ(url.options.at("sslmode"), "require");
  EXPECT_EQ(url.describe(), "postgresql://[::1]:5433/shop");
}

/// Release 1 reads each of them in this way.
TEST(SqlUrl, OddOnesKeepTheirMeaning) {
  struct Case {
    const char* text;
    const char* parts;
    const char* fault = nullptr;
  };
  const std::vector<Case> cases = {
      {"SQLITE://a b?c=d#e", "sqlite:a b?c=d#e||"},
      {"sqlite:///var/x%41.db", "sqlite:/var/x%41.db||"},
      {R"(sqlite:a"b)", nullptr, "quotation"},
      {"MariaDB://u@h/d", "mysql://h/d|u|"},
      {R"(mysql://:a b[c]"é@h:/d)", R"(mysql://h/d||a b[c]"é)"},
      {"mysql://u:a@b/c?d#e@h/d", "mysql://h/d|u|a@b/c?d#e"},
      {"mysql://@/d?unix_socket=/run/m.sock", "mysql:///d|||unix_socket=/run/m.sock"},
      {"postgres:///d?host=%2Frun%2Fpg", "postgresql:///d|||host=/run/pg"},
      {"postgres://:5433/d?host=/run/pg&", "postgresql://:5433/d|||host=/run/pg"},
      {"postgres://h:00080/a b/c#d%3F", "postgresql://h:00080/a b/c#d?||"},
      {"postgres://[::1]5432/d", "postgresql://[::1]:5432/d||"},
      {"postgres://[::1/d", "postgresql://[::1]/d||"},
      {"postgres://h/d?options=-c a=b+c&sslmode=x&sslmode=require",
       "postgresql://h/d|||options=-c a=b+c|sslmode=require"},
      {"postgres://%2Frun/d", nullptr, "bad host"},
      {"postgres://a,b/d", nullptr, "bad host"},
      {"postgres://[fe80::1%eth0]/d", nullptr, "bad host"},
      {"postgres://h:65536/d", nullptr, "bad port"},
      {"postgres://h:000080/d", nullptr, "bad port"},
      {"postgres://h:+1/d", nullptr, "bad port"},
      {"postgres://h:-0/d", nullptr, "bad port"},
      {"postgres://u:%00@h/d", nullptr, "escape"},
      {"postgres://h?sslmode=require", nullptr, "the host"},
      {"postgres://h/d?&", nullptr, "unknown"},
  };
  for (const auto& [text, parts, fault] : cases) {
    try {
      const Url url = parse_url(text);
      std::string found = concat(url.describe(), '|', url.user, '|', url.password.reveal());
      for (const auto& [name, value] : url.options) {
        append(found, '|', name, '=', value);
      }
      EXPECT_STREQ(found.c_str(), parts) << text;
    } catch (const std::invalid_argument& error) {
      EXPECT_TRUE(fault != nullptr && std::strstr(error.what(), fault) != nullptr)
          << text << ": " << error.what();
    }
  }
}

TEST(SqlUrl, RefusesWithoutQuoting) {
  for (const char* text :
       {"oracle://u:hush@h/d", "mysql://u:hush%@h/d", "mysql://u:hush/d", "mysql://u:hush@h:0/d",
        "mysql://u:hush@h", "mysql://u:hush@/d", "mysql://h/d?password=hush",
        "mysql://h/d?ssl-ca=hush", "mysql://h/d?sslca=", "mysql://h/d?sslmode=hush",
        "mysql://h/d?sslcert=hush", "mysql://h/d?sslkey=hush", "postgresql://h/d?sslca=hush",
        "sqlite:", "sqlite::memory:"}) {
    try {
      parse_url(text);
      ADD_FAILURE() << text;
    } catch (const std::invalid_argument& error) {
      EXPECT_EQ(std::string(error.what()).find("hush"), std::string::npos);
    }
  }
}

TEST_F(SqliteTest, MakesAPrivateFileAndMigratesOnce) {
  using std::filesystem::perms;
  EXPECT_EQ(std::filesystem::status(folder.path / "a b=c.db").permissions(),
            perms::owner_read | perms::owner_write);
  EXPECT_TRUE(migrate(database).empty());
  database.execute("DROP TABLE api_auth");
  EXPECT_EQ(migrate(database), std::vector<std::string>{"api_auth"});
  database.execute("INSERT INTO saltgate_schema VALUES (2)");
  EXPECT_THROW(migrate(database), store::sql::Error);
}

TEST_F(SqliteTest, BindsTextNumbersAndNulls) {
  const std::string text = "'); DROP TABLE x; -- ? :p1 \\ 😀";
  EXPECT_EQ(database.query("SELECT ?, coalesce(?, ?), ?, 'a, ? FROM b'",
                           {text, Value{}, std::int64_t{1} << 40, Value{}}),
            (std::vector<Row>{{text, "1099511627776", std::nullopt, "a, ? FROM b"}}));
}

TEST_F(SqliteTest, TellsEmptyValuesFromNull) {
  EXPECT_EQ(database.query("SELECT * FROM (SELECT ?, x'', NULL, 1.5)", {std::string()}),
            (std::vector<Row>{{"", "", std::nullopt, "1.5"}}));
}

TEST_F(SqliteTest, KeepsBoundValuesOutOfErrorsAndRollsBack) {
  const auto insert = [&] {
    database.execute("INSERT INTO api_users (app_code, app_name, secret_key) VALUES ('a', '', ?)",
                     {Secret("hush")});
  };
  try {
    const Transaction transaction(database);
    insert();
    insert();
    ADD_FAILURE();
  } catch (const store::sql::Error& error) {
    EXPECT_EQ(std::string(error.what()).find("hush"), std::string::npos);
  }
  EXPECT_EQ(value("SELECT count(*) FROM api_users"), "0");
}

TEST_F(SqliteTest, ReadsTimesWithAndWithoutAZone) {
  const TimeColumn column = database.time_column("api_users", "expire_time");
  for (const char* text : {"2027-01-15 16:00:00", "2027-01-15 08:00:00+00", "2027-01-15 08:00:00Z",
                           "1800000000", "1800000000000"}) {
    EXPECT_EQ(column.read(text), kStart) << text;
  }
  EXPECT_EQ(column.read("0000-00-00 00:00:00"), std::nullopt);
  EXPECT_EQ(column.read(std::get<std::string>(column.write(kStart + 5))), kStart + 5);
}

}  // namespace
}  // namespace saltgate::testing
