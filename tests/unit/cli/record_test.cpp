#include <gtest/gtest.h>

#include "store/sql/catalog/record.hpp"

namespace saltgate::store::catalog {
namespace {

TEST(Record, KeepsEachKindOfValueThroughJson) {
  const std::string text = R"({"a":null,"b":true,"c":-7,"d":"茶\"","e":["x","y"],"f":[]})";
  const Record record = record_from_json(text);
  EXPECT_EQ(*record.find("c"), Datum(std::int64_t{-7}));
  EXPECT_EQ(to_json(record), text);
}

TEST(Record, RefusesOtherJson) {
  for (const char* text : {"", "[]", "{", R"({"a":1.5})", R"({"a":{}})", R"({"a":[1]})"}) {
    EXPECT_THROW(record_from_json(text), Error) << text;
  }
}

}  // namespace
}  // namespace saltgate::store::catalog
