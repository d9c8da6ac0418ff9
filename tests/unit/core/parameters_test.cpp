#include "core/request/parameters.hpp"

#include <gtest/gtest.h>

#include "core/request/method_override.hpp"
#include "core/schemes/canonical.hpp"
#include "core/support.hpp"
#include "text/java_number.hpp"
#include "text/json_writer.hpp"

namespace saltgate::testing {
namespace {

/// The parameters as "name=value|...", or the name of the refusal.
std::string read(OutgoingRequest sent, const Policy& limits = {}) {
  const Received request(std::move(sent));
  RequestPath path;
  BodyType type;
  Parameters parameters;
  Check refusal = path.read(request.view.target);
  refusal = refusal ? refusal : read_body_type(request.view, type);
  refusal = refusal ? refusal
                    : parameters.read(path.query(), request.view.body, type,
                                      BodyReading::with_nested_text, limits);
  std::string text;
  for (const Parameter& parameter : parameters.all()) {
    append(text, parameter.name, '=',
           parameter.kind == Parameter::Kind::file ? "<file>" : parameter.value, '|');
  }
  return refusal ? name_of(refusal) : text;
}

std::string read_json(std::string body, std::string target = "/") {
  return read(post(std::move(target), "application/json", std::move(body)));
}

std::string read_parts(std::string body, const std::string& attributes = "boundary=b") {
  return read(post("/", "multipart/form-data; " + attributes, std::move(body)));
}

std::string one_part(const std::string& disposition, const std::string& content = "v") {
  return concat("--b\r\nContent-Disposition: form-data; ", disposition, "\r\n\r\n", content,
                "\r\n--b--\r\n");
}

TEST(Parameters, AQueryIsDecodedAndSortedStably) {
  EXPECT_EQ(read({.target = "/?b=2&&a=x+y%2B&b=1&c&=e"}), "=e|a=x y+|b=2|b=1|c=|");
  for (const char* broken : {"/?a=%", "/?a=%4", "/?%zz=1", "/?a=%4g"}) {
    EXPECT_EQ(read({.target = broken}), "malformed_request") << broken;
  }
}

TEST(Parameters, NumbersKeepTheirTextAtEveryDepth) {
  EXPECT_EQ(read_json(R"({"a":-0,"b":1.50E+2,"c":{ "x":[1.10, null,"\u4e2d\"",{}],"y":true}})"),
            R"(a=-0|b=1.50E+2|c={"x":[1.10,null,"中\"",{}],"y":true}|)");
  EXPECT_EQ(read_json(R"({"n":1e999,"long_enough_for_the_fast_path":123456789012345678901.5   })"),
            "long_enough_for_the_fast_path=123456789012345678901.5|n=1e999|");
}

TEST(Parameters, LongEscapedTextArrivesWhole) {
  std::string escaped;
  std::string plain;
  for (int count = 0; count < 3000; ++count) {
    escaped += "ab\\n";
    plain += "ab\n";
  }
  EXPECT_EQ(read_json(concat("{\"", escaped, "\":\"", escaped, "\"}")),
            concat(plain, '=', plain, '|'));
}

TEST(Parameters, BrokenJsonIsNeverNoParameters) {
  for (const char* broken :
       {"{}{}", "{} x", "{\"a\":01}", "{\"a\":1,}", "{'a':1}", " ", "{\"a\":NaN}",
        "{\"a\":\"\xd6\xd0\"}", R"({"a":"\ud800"})", "{/**/}"}) {
    EXPECT_EQ(read_json(broken), "malformed_request") << broken;
  }
  EXPECT_EQ(read_json(R"({"a":1,"\u0061":1})"), "ambiguous_request");
}

TEST(Parameters, QueryAndBodyMayShareANameOnlyWithOneValue) {
  EXPECT_EQ(read_json(R"({"a":1})", "/?a=1"), "a=1|");
  EXPECT_EQ(read_json(R"({"a":1})", "/?a=1&a=1"), "ambiguous_request");
  EXPECT_EQ(read_json(R"({"a":null})", "/?a="), "ambiguous_request");
  EXPECT_EQ(read(post("/?a=1", "application/x-www-form-urlencoded", "a=1&a=2")),
            "ambiguous_request");
}

TEST(Parameters, LimitsAreInclusive) {
  const Policy limits{.max_parameters = 2, .max_json_depth = 2};
  EXPECT_EQ(read({.target = "/?a&b"}, limits), "a=|b=|");
  EXPECT_EQ(read({.target = "/?a&b&c"}, limits), "too_large");
  EXPECT_EQ(read(post("/?a&b", "application/json", R"({"c":1})"), limits), "too_large");
  EXPECT_EQ(read(post("/", "application/json", R"({"a":[]})"), limits), "a=[]|");
  EXPECT_EQ(read(post("/", "application/json", R"({"a":[[]]})"), limits), "too_large");
}

TEST(Parameters, AContentTypeThatReadsTwoWaysIsRefused) {
  EXPECT_EQ(read(post("/", "application/x-www-form-urlencoded,x", "a=1")), "malformed_request");
  EXPECT_EQ(read(post("/", "Application/JSON ; charset=utf-8", "{\"a\":1}")), "a=1|");
  OutgoingRequest twice = post("/", "application/json", "{}");
  twice.headers.emplace_back("content-type", "application/json");
  EXPECT_EQ(read(twice), "ambiguous_request");
}

TEST(Parameters, ALimitIsNamedWithItsValue) {
  const Policy limits{.max_parameters = 3, .max_json_depth = 2};
  const auto message = [&](std::string_view query, std::string_view json) {
    return Parameters()
        .read(query, json, {BodyType::Kind::json}, BodyReading::forms_and_json, limits)
        ->message.english();
  };
  for (const std::string& text : {message("a&b&c&d", "{}"), message("a&b&c", R"({"d":1})")}) {
    EXPECT_EQ(
        text,
        "The request has more than 3 parameters; send fewer, or raise server.limits.parameters.");
  }
  EXPECT_EQ(
      message("", "[[[]]]"),
      "The JSON body nests deeper than 2 levels; flatten it, or raise server.limits.json-depth.");
}

TEST(Parameters, ACharsetThatKeepsAsciiIsNoContentCoding) {
  const auto read_as = [](std::initializer_list<const char*> encodings) {
    OutgoingRequest request = post("/", "application/json", R"({"a":1})");
    for (const char* encoding : encodings) {
      request.headers.emplace_back("Content-Encoding", encoding);
    }
    return read(request);
  };
  for (const char* plain :
       {"UTF-8", "utf8", "ISO-8859-1", "GBK", "identity", "", "ISO-8859-15", "ISO8859-1",
        "ISO_8859_1", "cp1252", "windows-1251", "KOI8-R", "Windows-31J", "Shift_JIS"}) {
    EXPECT_EQ(read_as({plain}), "a=1|") << plain;
  }
  for (const char* coding :
       {"gzip", "UTF-16", "utf-7", "IBM037", "UTF-8, gzip", "br,utf-8", "cp037", "cp1047", "cp875",
        "cp1200", "UTF-32", "ISO-2022-JP", "HZ-GB-2312", "cp", "-"}) {
    EXPECT_EQ(read_as({coding}), "unsupported_body") << coding;
  }
  EXPECT_EQ(read_as({"UTF-8", "gzip"}), "unsupported_body");
}

TEST(Multipart, AFileMayHaveRemarksThatHideNoName) {
  for (const char* remark : {"size=5", R"(modification-date="Wed, 12 Feb 1997 16:29:51 -0500")",
                             R"(Creation-Date="1997-02-12"; read-date=""; x-id=7)"}) {
    EXPECT_EQ(read_parts(one_part(concat("name=f; filename=f; ", remark))), "f=<file>|") << remark;
    EXPECT_EQ(read_parts(one_part(concat(remark, "; name=f; filename=f"))), "f=<file>|") << remark;
  }
  EXPECT_EQ(read_parts(one_part("name=a; size=1")), "a=v|");
  for (const char* disposition :
       {"name=a; charset=utf-16", R"(name=f; filename=f; size="1; name=a")",
        R"(name=f; filename=f; x="\"")", "name=f; filename=f; xname=a",
        "name=f; filename=f; name*0=a", "name=f; filename=f; size"}) {
    EXPECT_EQ(read_parts(one_part(disposition)), "malformed_request") << disposition;
  }
}

TEST(Multipart, TextPartsAreReadAndFilesMarked) {
  EXPECT_EQ(read_parts(one_part("name=\"a;b\"", "x\r\ny")), "a;b=x\r\ny|");
  EXPECT_EQ(read_parts(one_part("name=a", ""), "charset=utf-8; boundary=\"b\""), "a=|");
  EXPECT_EQ(read_parts(one_part("name=f; filename=\"a\\\"b\"; filename*=utf-8''a")), "f=<file>|");
  EXPECT_EQ(read_parts(one_part("name=f; filename=\"\"", "")), "f=<file>|");
  EXPECT_EQ(read_parts("--b--\r\n"), "");
}

TEST(Multipart, WhatOtherParsersReadDifferentlyIsRefused) {
  for (const std::string& body :
       {one_part("name=a; name=b"), one_part("name=a; name*=utf-8''b"), one_part("name='a'"),
        one_part("name=a; filename=\"\""), one_part("name=a; filename*=utf-8''f"),
        one_part("filename=f"), one_part("name=\"a\\b\""), one_part("name=\"a\"x"),
        one_part("name=a\r\n ; filename=f"), one_part("name=a\nX: y"),
        one_part("name=a\r\nContent-Disposition: form-data; name=b"),
        one_part("name=a\r\nContent-Transfer-Encoding: base64"),
        one_part("name=f; filename=f", "x\n--b\nContent-Disposition: form-data; name=a\n\n1"),
        one_part("name=a") + one_part("name=b"), "text\r\n" + one_part("name=a"),
        one_part("name=a").substr(0, 50)}) {
    EXPECT_EQ(read_parts(body), "malformed_request") << body;
  }
  for (const char* attributes :
       {"", "boundary=", "boundary=b; boundary=c", "xboundary=c; boundary=b"}) {
    EXPECT_EQ(read_parts(one_part("name=a"), attributes), "malformed_request") << attributes;
  }
}

TEST(JavaNumber, OnlyTheLayoutChanges) {
  const std::vector<std::pair<const char*, const char*>> cases = {
      {"100", "100"},
      {"0.0", "0.0"},
      {"-0.00", "-0.0"},
      {"0e9", "0.0"},
      {"0.001", "0.001"},
      {"0.00099", "9.9E-4"},
      {"9999999.0", "9999999.0"},
      {"1e7", "1.0E7"},
      {"12.5e-1", "1.25"},
      {"1E+2", "100.0"},
      {"-10.010", "-10.01"},
      {"1e400", "1.0E400"},
      {"0.10000000000000000001", "0.10000000000000000001"}};
  for (const auto& [sent, java] : cases) {
    std::string out;
    append_java_number(out, sent);
    EXPECT_EQ(out, java) << sent;
  }
}

TEST(JsonWriter, AnyBytesStayOneString) {
  std::string out;
  append_json_string(out, std::string_view("a\"\\\n\0中\xff\xed\xa0", 11));
  EXPECT_EQ(out, R"("a\"\\\u000a\u0000中\ufffd\ufffd\ufffd")");
}

bool finds(const std::string& content_type, const std::string& body) {
  const Received request(post("/", content_type, body));
  BodyType type;
  EXPECT_FALSE(read_body_type(request.view, type));
  MethodOverrideSearch byte_by_byte(type);
  const bool found =
      std::ranges::any_of(body, [&](char letter) { return byte_by_byte.found_in({&letter, 1}); });
  EXPECT_EQ(MethodOverrideSearch(type).found_in(body), found) << body;
  return found;
}

TEST(MethodOverride, IsFoundHoweverTheBodyIsSpeltAndCut) {
  for (const std::string& form : std::vector<std::string>{
           "_method=PUT", "a=1&%5F%4dethod=PUT", ".method=PUT",
           std::string(500, '+') + "_method=PUT", "_method%00" + std::string(500, 'x') + "=PUT"}) {
    EXPECT_TRUE(finds("application/x-www-form-urlencoded", form)) << form;
  }
  EXPECT_FALSE(finds("application/x-www-form-urlencoded", "pay_method=1&a=_method=2&_methods=3"));
  EXPECT_TRUE(finds("application/json", "\xEF\xBB\xBF{\"a\":[1],\"\\u005fmethod\":\"PUT\"}"));
  EXPECT_FALSE(finds("application/json", R"({"a":"_method","b":{"_method":1}})"));
  EXPECT_TRUE(finds("multipart/form-data", one_part("name=\"_method\"")));
  EXPECT_TRUE(finds("multipart/form-data", one_part(std::string(500, ' ') + "name=_method")));
  EXPECT_FALSE(
      finds("multipart/form-data", one_part("name=\"pay_method\"", "<input name=\"_method\">")));
}

TEST(MethodOverride, IsFoundInWhatOnlyOtherParsersWouldRead) {
  for (const char* type : {"application/json", "text/json", "text/plain", "", "a/b; c=/json"}) {
    EXPECT_TRUE(finds(type, R"({"a":1e99999999999,"b":"\ud800\"{","_method" :"PUT"})")) << type;
  }
  EXPECT_TRUE(finds("multipart/mixed", one_part("name=_method")));
  EXPECT_TRUE(finds("application/json", R"({"a":::"_method"::"PUT"})"));
  EXPECT_FALSE(finds("application/octet-stream", "_method=PUT"));
}

TEST(Parameters, AreWrittenAlikeAtAnyLengthWithOrWithoutEscapes) {
  std::string written = "stale";
  write_pairs(written, {}, {.encoder = &kRfc3986});
  EXPECT_EQ(written, "");
  for (std::size_t size = 0; size < 600; ++size) {
    const std::string value(size, 'v');
    for (const auto& [last, encoded] : {std::pair{"z", "z"}, std::pair{"z z", "z%20z"}}) {
      const std::vector<Parameter> pairs{{"a", value}, {"b", last}};
      write_pairs(written, pairs, {.encoder = &kRfc3986});
      ASSERT_EQ(written, concat("a=", value, "&b=", encoded));
    }
  }
}

}  // namespace
}  // namespace saltgate::testing
