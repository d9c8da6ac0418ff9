#include "support.hpp"

#include <array>
#include <string>
#include <vector>

#include "core/verify/verifier.hpp"

namespace saltgate::fuzz {
namespace {

constexpr std::array kSchemes = {"header", "appid", "accesskey", "rfc9421"};

std::vector<Route> routes() {
  std::vector<Route> made = {{.path = "/split", .methods = {"POST"}, .schemes = {"accesskey"}}};
  for (const char* scheme : kSchemes) {
    made.push_back({.path = concat('/', scheme), .schemes = {scheme}, .with_params = true});
  }
  return made;
}

Check judge(const OutgoingRequest& sent) {
  static Verifier verifier;
  const std::vector<Header> headers = header_views(sent);
  const Request request{sent.method, sent.target, headers, sent.body};
  const Check refusal = verifier.route(directory(), request);
  return refusal ? refusal : verifier.verify(request, kNow);
}

void check_round_trip(const char* scheme, const OutgoingRequest& request) {
  require(judge(request).has_value(), "an unsigned request is refused");
  const Signer signer({.scheme = scheme,
                       .app = "app",
                       .secret = Secret(kSecret),
                       .with_params = true,
                       .clock = [] { return kNow; },
                       .nonce = [] { return "n"; }});
  OutgoingRequest sent;
  try {
    sent = signer.sign(request);
  } catch (const SigningError&) {
    return;
  }
  // The signer does not know the gateway's limits.
  const Check refusal = judge(sent);
  require(!refusal || refusal->error == Error::too_large,
          refusal ? refusal->message.english().c_str() : "");
}

}  // namespace

const Directory& directory() {
  static const Directory made(
      {}, {{.code = "app", .keys = {Key{Secret(kSecret)}}, .grants = {Grant{"/**"}}}}, routes());
  return made;
}

void check_round_trips(std::string_view query, std::string_view type, std::string_view body) {
  OutgoingRequest request{.method = "POST",
                          .target = concat("/split?", query),
                          .headers = {{"Content-Type", std::string(type)}},
                          .body = std::string(body)};
  require(judge(request).has_value(), "an unsigned request is refused");
  for (const char* scheme : kSchemes) {
    request.target = concat('/', scheme, '?', query);
    check_round_trip(scheme, request);
  }
}

}  // namespace saltgate::fuzz

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  saltgate::fuzz::run({reinterpret_cast<const char*>(data), size});
  return 0;
}
