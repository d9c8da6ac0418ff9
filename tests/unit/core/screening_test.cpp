#include <gtest/gtest.h>

#include "core/support.hpp"

namespace saltgate::testing {
namespace {

/// A request whose head has been routed and screened, and whose body is still to come.
class Screening {
 public:
  Screening(const Directory& directory, OutgoingRequest sent, Millis now = kNow)
      : request_(std::move(sent)), body_(std::exchange(request_.view.body, {})) {
    request_.view.body_unread = true;
    EXPECT_EQ(name_of(verifier.route(directory, request_.view)), "ok");
    EXPECT_TRUE(verifier.verdict().needs_body);
    refusal = verifier.screen(now);
    EXPECT_TRUE(verifier.verdict().claims.empty());
  }

  Check finish(Millis now = kNow) {
    request_.view.body = body_;
    request_.view.body_unread = false;
    return verifier.verify(request_.view, now);
  }

  Verifier verifier;
  Check refusal;

 private:
  Received request_;
  std::string_view body_;
};

Directory serving(std::vector<std::string> schemes, App app = make_app()) {
  return {
      {}, {std::move(app)}, {{.path = "/a", .schemes = std::move(schemes), .with_params = true}}};
}

OutgoingRequest signed_form(const SignerOptions& options) {
  return Signer(options).sign(post("/a", kForm, "a=1"));
}

void expect_refused_early(const Directory& directory, const OutgoingRequest& request,
                          std::string_view error, Millis now = kNow) {
  const Screening early(directory, request, now);
  const Verification late(directory, request, now);
  ASSERT_EQ(name_of(early.refusal), error);
  ASSERT_EQ(name_of(late.refusal), error);
  EXPECT_EQ(early.refusal->message, late.refusal->message);
  EXPECT_EQ(early.refusal->cause, late.refusal->cause);
  EXPECT_FALSE(early.verifier.proven());
}

TEST(Screening, RefusesMissingHeadersAsVerifyWould) {
  for (const char* scheme : {"header", "rfc9421"}) {
    expect_refused_early(serving({scheme}), post("/a", kForm, "a=1"), "missing_field");
  }
  expect_refused_early(serving({"rfc9421", "accesskey"}), post("/a", "application/json", "{}"),
                       "missing_field");
  expect_refused_early(serving({"header"}), post("/a", "text/xml", "<a/>"), "unsupported_body");
  expect_refused_early(serving({"header"}), post("/a?a=%", kForm, "a=1"), "malformed_request");
  expect_refused_early(Directory({}, {}, {{"/a", {"POST"}, {"rfc9421"}}}),
                       post("/a?_method=PUT", kForm, "a=1"), "ambiguous_request");
}

TEST(Screening, RefusesATimeInTheHeadUnderEveryScheme) {
  for (const char* scheme : {"header", "rfc9421", "appid", "accesskey"}) {
    SCOPED_TRACE(scheme);
    const OutgoingRequest request = signed_form(signing_as(scheme, true));
    expect_refused_early(serving({scheme}), request, "expired", kNow + kHour);
    expect_refused_early(serving({scheme}), request, "not_yet_valid", kNow - kHour);
  }
}

TEST(Screening, PassesWhatIsHonestAndProvesOnlyASignatureOverTheHead) {
  const Directory directory = serving({"appid", "header", "accesskey", "rfc9421"});
  for (const std::string scheme : {"header", "rfc9421", "appid", "accesskey"}) {
    const OutgoingRequest request = signed_form(signing_as(scheme, true));
    const Directory single = serving({scheme});
    Screening alone(single, request);
    Screening among(directory, request);
    EXPECT_EQ(alone.verifier.proven(), scheme == "rfc9421");
    for (Screening* each : {&alone, &among}) {
      EXPECT_EQ(name_of(each->refusal), "ok") << scheme;
      EXPECT_EQ(name_of(each->finish()), "ok") << scheme;
    }
  }
}

TEST(Screening, WaitsForCredentialsThatMayBeInTheBody) {
  for (const char* scheme : {"appid", "accesskey"}) {
    const Directory directory = serving({"rfc9421", scheme});
    const std::string target = Signer(signing_as(scheme)).sign({.target = "/a"}).target;
    Screening screening(directory, post("/a", kForm, target.substr(target.find('?') + 1)));
    EXPECT_EQ(name_of(screening.refusal), "ok");
    EXPECT_EQ(name_of(screening.finish()), "ok");
  }
}

TEST(Screening, DoesNotTellWhichAppsExist) {
  SignerOptions wrong = signing_as("rfc9421");
  wrong.secret = Secret("wrong");
  const OutgoingRequest forged = signed_form(wrong);
  const Directory known = serving({"rfc9421"});
  const Directory unknown = serving({"rfc9421"}, make_app("other"));
  expect_refused_early(known, forged, "bad_signature");
  expect_refused_early(unknown, forged, "bad_signature");
  EXPECT_EQ(Screening(known, forged).refusal->message, Screening(unknown, forged).refusal->message);
  EXPECT_FALSE(
      Screening(serving({"header"}, make_app("other")), signed_form(signing_as("header", true)))
          .refusal);
}

TEST(Screening, AProvenHeadStillNeedsItsBodyItsTimeAndItsKey) {
  App app = make_app();
  app.keys.front().expires = kNow;
  const Directory directory = serving({"rfc9421"}, app);
  OutgoingRequest request = signed_form(signing_as("rfc9421"));
  EXPECT_EQ(name_of(Screening(directory, request).finish(kNow + 1)), "bad_signature");
  EXPECT_EQ(name_of(Screening(directory, request).finish(kNow + kHour)), "expired");
  request.body = "a=2";
  EXPECT_EQ(name_of(Screening(directory, request).finish()), "bad_signature");
}

TEST(Screening, ADisabledAppIsNotProven) {
  App app = make_app();
  app.enabled = false;
  const Directory directory = serving({"rfc9421"}, app);
  Screening screening(directory, signed_form(signing_as("rfc9421")));
  EXPECT_FALSE(screening.verifier.proven());
  EXPECT_EQ(name_of(screening.finish()), "app_disabled");
}

TEST(Screening, TheSignatureIsNotCheckedTwice) {
  const Directory directory = serving({"rfc9421"});
  Screening screening(directory, signed_form(signing_as("rfc9421")));
  EXPECT_EQ(name_of(screening.finish()), "ok");
  EXPECT_EQ(screening.verifier.inspection().pairs, "") << "the signature base was written again";
}

}  // namespace
}  // namespace saltgate::testing
