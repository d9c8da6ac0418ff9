// What one check costs in the library: beside its bare hash, when forged, and as requests grow.
#include <benchmark/benchmark.h>

#include <array>
#include <functional>
#include <memory>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "core/support.hpp"
#include "saltgate/guard.hpp"

namespace saltgate::testing {
namespace {

constexpr std::string_view kNonce = "5f0c2a9be1d84736a0b1c2d30000002a";
constexpr std::string_view kKey =
    "9d1f4b7a0c3e6285d4f7a1b0c9e8d7f62a5b8c1d4e7f0a3b6c9d2e5f8a1b4c7d";
constexpr std::string_view kForm = "application/x-www-form-urlencoded";
constexpr std::string_view kJson = "application/json";

struct Workload {
  std::string name;
  std::string scheme;
  OutgoingRequest request;
  Level level = Level::basic;

  [[nodiscard]] Route route() const {
    return {.path = "/api/**", .schemes = {scheme}, .level = level, .with_params = true};
  }

  [[nodiscard]] OutgoingRequest signed_with(std::string_view key) const {
    SignerOptions options = signing_as(scheme, true);
    options.secret = Secret(key);
    options.nonce = [] { return std::string(kNonce); };
    return Signer(options).sign(request);
  }
};

/// Lets one request be checked again and again.
struct ForgetfulStore final : NonceStore {
  bool claim(std::string_view /*key*/, Millis /*expires*/) override { return true; }
};

App the_app() {
  return {.code = "app1", .keys = {{Secret(kKey)}}, .grants = {{"/api/**"}}};
}

/// That many pieces, each with a number of its own in place of '#', in no sorted order.
std::string repeat(int count, std::string_view piece, std::string_view join) {
  std::string text;
  for (int at = 0; at < count; ++at) {
    std::string_view after = piece;
    const std::string_view before = take_until(after, '#');
    append(text, at == 0 ? "" : join, before, std::to_string(1000 + at * 7919 % 9000), after);
  }
  return text;
}

OutgoingRequest post_of(std::string_view type, std::string body) {
  return post("/api/orders", std::string(type), std::move(body));
}

void add(const std::string& name, const std::function<void(benchmark::State&)>& run) {
  benchmark::RegisterBenchmark(name.c_str(), run);  // NOLINT(clang-analyzer-*)
}

void require(bool holds) {
  if (!holds) {
    throw std::logic_error("a request did not get the answer that is being measured");
  }
}

void verify(benchmark::State& state, const Workload& load, OutgoingRequest sent, bool forged) {
  const Directory directory({}, {the_app()}, {load.route()});
  const Received request(std::move(sent));
  Verifier verifier;
  verifier.rely_on_issued_content();
  for ([[maybe_unused]] auto _ : state) {
    require(!verifier.route(directory, request.view));
    const Check refusal = verifier.verify(request.view, kNow);
    require(forged ? refusal && refusal->error == Error::bad_signature : !refusal);
  }
}

void add_verifier(const std::string& group, const Workload& load, bool forged = false) {
  add(concat(group, '/', load.name), [=](benchmark::State& state) {
    verify(state, load, load.signed_with(forged ? "another key" : kKey), forged);
  });
}

void guard(benchmark::State& state, const Workload& load) {
  const auto app = std::make_shared<const App>(the_app());
  const Guard guard({.routes = {load.route()},
                     .find_app = [&](std::string_view) { return std::shared_ptr(app); },
                     .clock = [] { return kNow; },
                     .nonces = std::make_shared<ForgetfulStore>()});
  const Received request(load.signed_with(kKey));
  for ([[maybe_unused]] auto _ : state) {
    require(static_cast<bool>(guard.check(request.view)));
  }
}

/// The hashing that no verifier can do without, over text that is ready.
void hash(benchmark::State& state, const Workload& load) {
  const Directory directory({}, {the_app()}, {load.route()});
  const Verification done(directory, load.signed_with(kKey));
  const Inspection& seen = done.verifier.inspection();
  const bool by_header = load.scheme == "header";
  const bool by_message = load.scheme == "rfc9421";
  const std::string text =
      by_message  ? seen.pairs
      : by_header ? concat(seen.pairs, "app1", kKey, "/api/orders", std::to_string(kNow))
                  : concat(seen.pairs, "&key=", kKey);
  const Algorithm algorithm = by_message  ? Algorithm::hmac_sha256
                              : by_header ? Algorithm::sm3
                                          : Algorithm::md5;
  const std::array<std::string_view, 1> parts{text};
  const std::array<std::string_view, 1> body{load.request.body};
  require(digest(algorithm, parts, kKey).matches(seen.signature));
  for ([[maybe_unused]] auto _ : state) {
    benchmark::DoNotOptimize(digest(algorithm, parts, kKey));
    if (by_message) {
      benchmark::DoNotOptimize(digest(Algorithm::sha256, body));
    }
  }
}

void add_typical_requests() {
  const std::string json =
      concat('{', repeat(20, R"("field#":"a value that has some length to it.")", ","), '}');
  for (const Workload& load :
       {Workload{"accesskey", "accesskey", {.target = "/api/orders?page=1&status=open"}},
        Workload{"header", "header", post_of(kJson, json)},
        Workload{"rfc9421", "rfc9421", post_of(kJson, json)}}) {
    add("hash/" + load.name, [=](benchmark::State& state) { hash(state, load); });
    add_verifier("verifier", load);
    add("guard/" + load.name, [=](benchmark::State& state) { guard(state, load); });
    add_verifier("forgery", load, true);
  }
}

/// Requests that every dialect writes in its own way.
void add_worst_forgeries() {
  const std::string marks = "+~*!'(/-";
  const std::string prices = concat('{', repeat(50, R"("price#":100.50)", ","), '}');
  for (const Workload& load :
       {Workload{"8 encoders", "accesskey", {.target = "/api/orders?q=" + marks}},
        Workload{"8 encoders, 120 kB", "accesskey",
                 post_of(kForm, "q=" + repeat(10'000, marks, ""))},
        Workload{"4 header forms", "header", post_of(kJson, prices)}}) {
    add_verifier("verifier", load);
    add_verifier("forgery", load, true);
  }
}

/// A forgery, so that it can cover what our own signer does not.
void add_components(int count, const std::string& name, std::string_view component) {
  const Workload load{concat(name, '/', std::to_string(count)), "rfc9421"};
  OutgoingRequest sent{.target = "/api/orders?" + repeat(count, "p#=value", "&")};
  const std::string names = repeat(count, "p#", " ");
  for (std::string_view rest = names; !rest.empty();) {
    sent.headers.emplace_back(take_until(rest, ' '), "value");
  }
  sent.headers.emplace_back("Signature", concat("s=:", std::string(43, 'A'), "=:"));
  sent.headers.emplace_back("Signature-Input", concat("s=(", repeat(count, component, " "),
                                                      ");created=", std::to_string(kNow / kSecond),
                                                      R"(;keyid="app1";nonce="n")"));
  add("growth/" + load.name, [=](benchmark::State& state) { verify(state, load, sent, true); });
}

void add_growth(int count) {
  const auto grow = [&](std::string_view name, std::string_view type, std::string body,
                        Level level = Level::basic) {
    const OutgoingRequest request = post_of(type, std::move(body));
    add_verifier("growth", {concat(name, '/', std::to_string(count)), "header", request, level});
  };
  constexpr std::string_view kParts = "multipart/form-data; boundary=b";
  constexpr std::string_view kPart = "--b\r\nContent-Disposition: form-data; name=";
  const auto size = static_cast<std::size_t>(count);
  grow("form fields", kForm, repeat(count, "field#=a+value", "&"));
  grow("form bytes", kForm, "a=" + repeat(10 * count, "#%20", ""));
  grow("json members", kJson, concat('{', repeat(count, R"("field#":"a\nb")", ","), '}'));
  grow("json nested", kJson, concat(R"({"a":{)", repeat(count, R"("f#":[1.5,{"b":2}])", ","), "}}"),
       Level::high);
  grow("multipart parts", kParts, repeat(count, concat(kPart, "f#\r\n\r\nv\r\n"), "") + "--b--");
  grow("multipart padding", kParts,
       concat(kPart, "f;filename=f;", repeat(count, "filename*=#", ";"), std::string(size, ' '),
              "\r\n\r\nv\r\n--b--"));
  add_components(count / 15, "rfc9421 headers", R"("p#")");
  add_components(count / 15, "rfc9421 query", R"("@query-param";name="p#")");
}

}  // namespace
}  // namespace saltgate::testing

int main(int count, char** arguments) {  // NOLINT(bugprone-exception-escape)
  benchmark::Initialize(&count, arguments);
  if (benchmark::ReportUnrecognizedArguments(count, arguments)) {
    return 2;
  }
  saltgate::testing::add_typical_requests();
  saltgate::testing::add_worst_forgeries();
  saltgate::testing::add_growth(90);
  saltgate::testing::add_growth(900);
  return benchmark::RunSpecifiedBenchmarks() == 0 ? 1 : 0;
}
