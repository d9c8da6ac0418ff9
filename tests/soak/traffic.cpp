#include "traffic.hpp"

#include <array>
#include <string_view>
#include <utility>

#include "peer.hpp"
#include "text/strings.hpp"

namespace saltgate::soak {
namespace {

constexpr std::array<std::string_view, 5> kSchemes = {"header", "appid", "accesskey", "rfc9421",
                                                      "declared"};
constexpr std::array<std::string_view, 3> kApps = {"north", "south", "west"};
constexpr std::size_t kLatestKept = 512;

std::string secret(std::string_view app, int key) {
  return concat("soak-secret-of-", app, "-", std::to_string(key));
}

}  // namespace

std::string configuration(std::uint16_t upstream_port, int oldest, int newest) {
  std::string text = concat("upstream: http://127.0.0.1:", std::to_string(upstream_port), R"(
server: {listen: "127.0.0.1:0", threads: 2}
schemes:
  declared:
    fields: {app: partner, time: ts, nonce: once, signature: mac}
    template: "{params}"
    algorithm: hmac-sha256
    encode: rfc3986
    time-unit: ms
routes:
)");
  for (const std::string_view scheme : kSchemes) {
    text += concat("  - {path: /", scheme, "/*, scheme: ", scheme, ", ttl: ", std::to_string(kTtl),
                   scheme == "header" ? ", with-params: true, single-use: true}\n" : "}\n");
  }
  text += "sign:\n  local-apps:\n";
  for (const std::string_view app : kApps) {
    text += concat("    - app-code: ", app, "\n      permit-paths: /**\n      secret-key:\n");
    for (int key = newest; key >= oldest; --key) {
      text += concat("        - ", secret(app, key), "\n");
    }
  }
  return text;
}

Traffic::Traffic(Judge& judge, std::vector<DeclaredScheme> declared)
    : judge_(judge), declared_(std::move(declared)) {}

SharedCall Traffic::next() {
  if (!first_in_line_.empty()) {
    SharedCall call = std::move(first_in_line_.front());
    first_in_line_.pop_front();
    return call;
  }
  const std::size_t tenth = pick(10);
  if (tenth < 4 || latest_.empty()) {
    SharedCall call = make(Flaw::none);
    remember(call);
    return call;
  }
  if (tenth < 7) {
    return make(static_cast<Flaw>(1 + pick(static_cast<std::size_t>(Flaw::no_signature))));
  }
  const std::deque<SharedCall>& earlier = tenth < 9 ? latest_ : aging_;
  return earlier[pick(earlier.size())];
}

void Traffic::replay_first(const std::vector<SharedCall>& calls) {
  first_in_line_.assign(calls.begin(), calls.end());
  first_in_line_.insert(first_in_line_.end(), latest_.begin(), latest_.end());
}

void Traffic::remember(const SharedCall& call) {
  latest_.push_back(call);
  if (latest_.size() > kLatestKept) {
    latest_.pop_front();
  }
  if (aging_.empty() || aging_.back()->signed_at < call->signed_at) {
    aging_.push_back(call);
  }
  while (aging_.front()->signed_at < call->signed_at - 2 * kTtl) {
    aging_.pop_front();
  }
}

SharedCall Traffic::make(Flaw flaw) {
  const std::string_view scheme = kSchemes[pick(kSchemes.size())];
  const std::string_view app = kApps[pick(kApps.size())];
  Call call{.number = judge_.enrol(flaw != Flaw::none), .signed_at = system_time(), .key = key_};
  if (scheme == "appid" || scheme == "rfc9421") {
    call.signed_at -= call.signed_at % kSecond;
  }
  const std::string number = std::to_string(call.number);

  SignerOptions options{.scheme = std::string(scheme),
                        .app = std::string(flaw == Flaw::unknown_app ? "east" : app),
                        .with_params = scheme == "header",
                        .clock = [&call] { return call.signed_at; },
                        .nonce = [&number] { return concat("soak-nonce-", number); }};
  if (scheme == "declared") {
    options.schemes = declared_;
  }
  call.refusal = flaw == Flaw::none ? "" : "bad_signature";
  if (flaw == Flaw::wrong_key) {
    call.key = -1;
  } else if (flaw == Flaw::leaked_key) {
    call.key = leaked_key_;
  } else if (flaw == Flaw::stale) {
    call.signed_at -= kTtl + kSecond;
    call.refusal = "expired";
  } else if (flaw == Flaw::early) {
    call.signed_at += 10 * kMinute;
    call.refusal = "not_yet_valid";
  } else if (flaw == Flaw::no_signature) {
    call.refusal = "missing_field";
  }
  options.secret = Secret(secret(app, call.key));

  constexpr std::string_view kAmount = "amount=100";
  OutgoingRequest request{
      "GET", concat("/", scheme, "/", number, "?page=2"), {{"Host", "127.0.0.1"}}, {}};
  if (pick(2) == 0) {
    request.target += concat("&", kAmount);
  } else {
    request.method = "POST";
    request.headers.emplace_back("Content-Type", kForm);
    request.body = concat(kAmount, "&note=two+words");
  }
  if (flaw != Flaw::no_signature) {
    request = Signer(std::move(options)).sign(std::move(request));
  }
  call.bytes = on_the_wire(request);
  if (flaw == Flaw::changed) {
    call.bytes.replace(call.bytes.find(kAmount), kAmount.size(), "amount=900");
  }
  return std::make_shared<const Call>(std::move(call));
}

}  // namespace saltgate::soak
