#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <memory>
#include <string>
#include <vector>

#include "core/verify/verifier.hpp"
#include "monitor/confidential_fields.hpp"
#include "monitor/masking.hpp"
#include "monitor/monitor.hpp"
#include "monitor/recorder.hpp"
#include "saltgate/signer.hpp"
#include "text/encoding.hpp"

namespace saltgate::monitor {
namespace {

const std::string kSecret = "Zq81/first+7c41e0aa";
const std::string kOtherSecret = "Wm27-second-90b3f6d2";
const std::string kForm = "application/x-www-form-urlencoded";

std::shared_ptr<const Directory> make_directory(const std::string& secret) {
  return std::make_shared<const Directory>(
      Policy{},
      std::vector<App>{{.code = "shop", .keys = {{Secret(secret)}}, .grants = {{"/**"}}},
                       {.code = "bank", .keys = {{Secret(kOtherSecret)}}}},
      std::vector<Route>{{.path = "/orders", .schemes = {"accesskey"}},
                         {.path = "/header", .fixed_salt = Secret("pepper-5521")}});
}

class Refusals : public testing::Test {
 protected:
  OutgoingRequest sign(OutgoingRequest request, const std::string& scheme = "accesskey") {
    return Signer({.scheme = scheme, .app = "shop", .secret = Secret(kSecret), .clock = clock})
        .sign(std::move(request));
  }

  /// What the verifier lets pass is refused for a limit.
  void refuse(const OutgoingRequest& sent, std::string_view address = "127.0.0.1",
              bool unread = false) {
    std::vector<Header> headers;
    headers.reserve(sent.headers.size());
    for (const auto& [name, value] : sent.headers) {
      headers.push_back({name, value});
    }
    const Request request{sent.method, sent.target, headers, sent.body, unread};
    Verifier verifier;
    Check refusal = verifier.route(*directory, request);
    refusal = refusal ? refusal : verifier.verify(request, now);
    recorder.refusals.offer(
        {request,
         refusal.value_or(LocalizedRefusal(Error::rate_limited, Message::verbatim("Too many."))),
         directory, now, address});
  }

  ExplainedRefusal latest() {
    return monitor.refusal(monitor.refusals().at(0).id, *directory).value();
  }

  static std::string all_text(const ExplainedRefusal& shown) {
    return shown.call.method + shown.call.path + shown.call.cause.english() +
           shown.call.cause.in(Language::zh) + shown.request +
           (shown.diagnosis ? explain::to_json(*shown.diagnosis) : "");
  }

  void expect_hidden(const OutgoingRequest& request, const std::string& part) {
    now += kSecond;
    refuse(request);
    ASSERT_EQ(latest().call.time, now);
    const std::string text = all_text(latest());
    EXPECT_EQ(text.find(part), std::string::npos) << text;
  }

  std::atomic<Millis> now = 1'800'000'000'000;
  Clock clock = [this] { return now.load(); };
  std::shared_ptr<const Directory> directory = make_directory(kSecret);
  Monitor monitor{clock};
  Recorder& recorder = monitor.add_recorder();
};

TEST_F(Refusals, AreJudgedAsOfTheirArrivalWithTheSignatureHidden) {
  const OutgoingRequest request = sign({.target = "/orders?page=2&password=hunter%202%21"});
  refuse(request);
  now += 60 * kMinute;
  const ExplainedRefusal shown = latest();
  EXPECT_EQ(shown.call.path, "/orders");
  EXPECT_TRUE(shown.request.starts_with("GET /orders?page=2&password=<hidden>&")) << shown.request;
  EXPECT_NE(shown.request.find("ignature=<hidden>"), std::string::npos) << shown.request;
  const explain::Diagnosis& diagnosis = shown.diagnosis.value();
  EXPECT_EQ(diagnosis.signature, explain::Finding::right);
  EXPECT_EQ(diagnosis.refusal.value().error, Error::rate_limited);
  EXPECT_NE(diagnosis.string_to_sign.find("page=2&password=<hidden>&"), std::string::npos)
      << diagnosis.string_to_sign;
}

TEST_F(Refusals, HaveTheirCauseMaskedAndCutInEveryLanguage) {
  const Argument quoted(kSecret);
  const std::string padding(5000, '-');
  const Request request{"GET", "/orders"};
  const LocalizedRefusal refusal(Error::bad_signature,
                                 Message::format("en {0" + padding, "zh {0" + padding, {&quoted}));
  recorder.refusals.offer({request, refusal, directory, now});
  const Message cause = latest().call.cause;
  EXPECT_TRUE(cause.english().starts_with("en <hidden>-"));
  EXPECT_TRUE(cause.in(Language::zh).starts_with("zh <hidden>-"));
  EXPECT_LT(cause.bytes(), 2100U);
}

TEST_F(Refusals, HideASignatureInAnySchemeAndUnderAnyName) {
  for (const std::string scheme : {"header", "rfc9421"}) {
    OutgoingRequest request = sign({.target = "/header"}, scheme);
    const auto header = std::ranges::find_if(request.headers, [](const auto& sent) {
      return sent.first == "Sign-sign" || sent.first == "Signature";
    });
    const std::string part = header->second.substr(12, 16);
    expect_hidden(request, part);
    header->first = "X-Misnamed";
    expect_hidden(request, part);
  }
  expect_hidden({.target = "/header", .headers = {{"Sign-dynamicSalt", "77aa1"}}}, "77aa1");
  expect_hidden({.target = "/x?dynamicSalt=77aa1"}, "77aa1");
}

TEST_F(Refusals, HideCredentialHeaders) {
  for (const std::string name : {"Cookie", "authorization", "Proxy-Authorization", "X-API-Key",
                                 "X-Auth-Token", "X-Db-Password", "apikey"}) {
    expect_hidden({.target = "/orders", .headers = {{name, "hunter2"}}}, "hunter2");
    EXPECT_NE(latest().diagnosis.value().notes.at(0).english().find(name), std::string::npos);
  }
}

TEST_F(Refusals, HidePasswordsInEveryKindOfBody) {
  for (const std::string body :
       {"a=1&user%5Bpassword%5D=x hunter2&b=2", R"({"a":{"newPassword" : "x\",hunter2"}})",
        R"({"tokens":["a]","hunter2"]})", R"({"data":"{\"pwd\":\"a,hunter2\"}"})",
        "data=%7B%22pwd%22%3A%22hunter2%22%7D", R"({"pass\u0077ord":"hunter2"})",
        "<a><password type=\"t\">hunter2</password></a>", R"({"password":"hunter2)",
        "--b\r\nContent-Disposition: form-data; name=\"pwd\"\r\n\r\nhunter2\r\n--b--"}) {
    expect_hidden({"POST", "/orders", {}, body}, "hunter2");
  }
  expect_hidden(sign({"POST", "/orders", {{"Content-Type", kForm}}, "pwd=a+hunter2%21"}),
                "hunter2");
  expect_hidden(sign({"POST",
                      "/orders",
                      {{"Content-Type", "application/json"}},
                      R"({"pwd":"\u00e9\nhunter2"})"}),
                "hunter2");
  expect_hidden({.target = "/x", .headers = {{"Referer", "http://a/?token=hunter2"}}}, "hunter2");
}

TEST_F(Refusals, HideAnySecretOfTheDirectoryInAnyField) {
  for (const std::string& secret : {kSecret, kOtherSecret, std::string("pepper-5521")}) {
    const std::string start = secret.substr(0, 4);
    const std::string encoded = kRfc3986.encode(secret);
    expect_hidden({.target = "/" + encoded}, start);
    expect_hidden(sign({.target = "/orders?note=" + encoded}), start);
    expect_hidden({"POST", "/orders", {}, std::string(16 * 1024 - 9, ' ') + secret}, start);
    expect_hidden({.target = "/header",
                   .headers = {{"Sign-appCode", secret},
                               {"Sign-path", "/header"},
                               {"Sign-time", std::to_string(now)},
                               {"Sign-sign", "00"}}},
                  start);
  }
}

TEST_F(Refusals, HideASecretThatJsonEscapedOrThatLacksItsEnd) {
  expect_hidden({"POST", "/orders", {}, R"({"note":"Zq81\/first\u002B7c41e0aa"})"}, "7c41e0aa");
  expect_hidden({.target = "/orders?note=" + kOtherSecret.substr(0, 18) + "&b=1"}, "Wm27");
  expect_hidden({.method = kOtherSecret, .target = "/orders"}, "Wm27");
  expect_hidden({.target = "/orders", .headers = {{kOtherSecret, "1"}}}, "Wm27");
  expect_hidden({.target = "/orders", .headers = {{kOtherSecret + "-key", "1"}}}, "Wm27");
}

std::string repeated(std::string_view part, std::size_t bytes) {
  std::string text;
  while (text.size() < bytes) {
    text += part;
  }
  return text;
}

// At this size, work that grew with the square would take hours.
constexpr std::size_t kLarge = std::size_t{512} * 1024;

TEST(Masking, HidesALargeValueThatOverlapsItself) {
  const std::string value = repeated("+ ", kLarge);
  const std::string text = "%41&pwd=" + value + value + "&a=1";
  CopyFinder copies(std::array{std::string_view(value)});
  Masking masking(text);
  masking.hide_copies(copies);
  EXPECT_EQ(masking.shown(), "%41&pwd=<hidden>&a=1");
}

TEST(Masking, FindsValuesThatStartOrEndOneAnother) {
  CopyFinder copies(std::to_array<std::string_view>(
      {"abcd", "bc", "abx", "a%2Fb", "0123456789", "0123456x", "never"}));
  Masking masking("abcx abx a/b -01234567...");
  masking.hide_copies(copies);
  EXPECT_EQ(masking.shown(), "a<hidden>x <hidden> <hidden> -<hidden>...");
  EXPECT_EQ(copies.found(), (std::vector{false, true, true, true, true, false, false}));
}

TEST(ConfidentialFields, ValuesThatAllOverlapAreOne) {
  for (const std::string_view part : {"pwd=", "pwd:[", "pwd:\\ ", "<pwd>", " name=pwd\r\n--"}) {
    const std::string text = repeated(part, kLarge);
    const std::vector<ConfidentialField> fields = find_confidential_fields(text, {});
    ASSERT_EQ(fields.size(), 1) << part;
    EXPECT_EQ(fields.front().value.size(), text.size());
  }
  EXPECT_TRUE(find_confidential_fields("<" + repeated("pwd ", kLarge), {}).empty());
}

TEST_F(Refusals, ThatOverlapTooMuchAreHiddenWhole) {
  expect_hidden({"POST", "/orders", {}, repeated("pwd=", 16'000) + "hunter2"}, "hunter2");
  EXPECT_EQ(latest().request, "<hidden>");
}

TEST_F(Refusals, ThatWaitAreBoundedForAllWorkersTogether) {
  std::atomic<std::size_t> waiting = 0;
  RefusalSampler first(waiting);
  RefusalSampler second(waiting);
  const Request request{"GET", "/"};
  const LocalizedRefusal refusal(Error::no_route, Message::verbatim("None."));
  const auto offer_many = [&] {
    for (int call = 0; call < 400; ++call) {
      for (RefusalSampler* inbox : {&first, &second}) {
        inbox->offer({request, refusal, directory, now += kSecond, "127.0.0.1"});
      }
    }
    std::vector<std::shared_ptr<KeptRefusal>> taken;
    first.drain_into(taken);
    second.drain_into(taken);
    return taken.size();
  };
  EXPECT_EQ(offer_many(), RefusalSampler::kMostWaiting);
  EXPECT_EQ(offer_many(), RefusalSampler::kMostWaiting);
}

TEST_F(Refusals, HideASecretThatHasSinceBeenReplacedAndLetTheOldDirectoryGo) {
  refuse({.target = "/orders?note=" + kSecret});
  const std::weak_ptr<const Directory> old = directory;
  directory = make_directory("another-secret-4410");
  refuse({.target = "/orders"});
  const ExplainedRefusal shown = monitor.refusal(monitor.refusals().at(1).id, *directory).value();
  EXPECT_EQ(shown.request, "GET /orders?note=<hidden> HTTP/1.1\r\n\r\n");
  EXPECT_TRUE(
      shown.diagnosis.value().notes.at(0).english().starts_with("Apps or routes have changed"));
  EXPECT_TRUE(old.expired());
}

TEST_F(Refusals, SayWhatWasNotKept) {
  refuse(sign({"POST", "/orders", {{"Content-Type", kForm}}, "a=" + std::string(40'000, 'x')}));
  EXPECT_LT(latest().request.size(), 17'000);
  EXPECT_EQ(latest().diagnosis.value().signature, explain::Finding::unchecked);
  EXPECT_TRUE(
      latest().diagnosis.value().notes.at(0).english().starts_with("Only the start of the body"));
  refuse({.method = "POST", .target = "/header"}, "127.0.0.1", true);
  EXPECT_TRUE(
      latest().diagnosis.value().notes.at(0).english().starts_with("The gateway did not read"));
  refuse({.target = "/orders?a=" + std::string(40'000, 'x')});
  EXPECT_LT(latest().request.size(), 8'300);
  EXPECT_FALSE(latest().diagnosis);
}

TEST_F(Refusals, OneNetworkHasOneAllowanceHoweverItsAddressesAreSpelt) {
  for (int call = 0; call < 100; ++call) {
    refuse({.target = "/noisy"}, call % 2 == 0 ? "2001:db8::1" : "2001:db8:0:0:1::");
  }
  EXPECT_EQ(monitor.refusals().size(), RefusalSampler::kBurst);
}

TEST_F(Refusals, ALongMessageIsCutAndMaskedInEachLanguage) {
  const std::string text = concat(kSecret, ' ', std::string(5000, 'x'));
  const Argument quoted(text);
  const LocalizedRefusal refusal(Error::bad_signature,
                                 Message::format("Got {0", "收到 {0", {&quoted}));
  recorder.refusals.offer({Request{"GET", "/orders"}, refusal, directory, now, "127.0.0.1"});
  const Message cause = latest().call.cause;
  EXPECT_TRUE(cause.english().starts_with("Got <hidden> x"));
  EXPECT_TRUE(cause.in(Language::zh).starts_with("收到 <hidden> x"));
  EXPECT_LT(cause.bytes(), 2 * 1030);
}

TEST_F(Refusals, AFloodIsSampledAndPushesOutOnlyItself) {
  refuse({.target = "/quiet"}, "127.0.0.2");
  const std::uint64_t quiet = monitor.refusals().at(0).id;
  for (int call = 0; call < 1000; ++call) {
    refuse({.target = "/noisy"}, "2001:db8::" + std::to_string(call));
  }
  EXPECT_EQ(monitor.refusals().size(), 1 + RefusalSampler::kBurst);
  for (int call = 0; call < 300; ++call) {
    now += RefusalSampler::kPace;
    refuse({.target = "/noisy"}, "2001:db8::1");
  }
  EXPECT_EQ(monitor.refusals().size(), 256);
  EXPECT_EQ(monitor.refusals().back().path, "/quiet");
  EXPECT_FALSE(monitor.refusal(quiet + 1, *directory));
}

}  // namespace
}  // namespace saltgate::monitor
