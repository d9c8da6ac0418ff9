#include "saltgate/guard.hpp"

#include <algorithm>
#include <array>
#include <stdexcept>
#include <utility>

#include "core/encoding.hpp"
#include "core/guard_settings.hpp"
#include "core/refusal_text.hpp"
#include "core/schemes/signed_response.hpp"
#include "core/validation.hpp"
#include "core/verifier.hpp"

namespace saltgate {
namespace {

struct ResponseSigning {
  Secret secret;
  Algorithm algorithm;
  std::string nonce;
  const Dialect* dialect;
};

/// Of one length, whatever the caller sent. No app code holds a line break.
std::string store_key(const Claim& claim) {
  const std::array<std::string_view, 4> parts = {
      claim.kind == Claim::Kind::use_nonce ? "1 nonce\n" : "1 signature\n", claim.app, "\n",
      claim.key};
  return to_hex(digest(Algorithm::sha256, parts).bytes());
}

Refusal unavailable(std::string cause) {
  return {Error::unavailable,
          "The service cannot check signatures now; sign afresh and retry shortly.",
          std::move(cause)};
}

/// All that can be checked before the app is known.
Check read_request(Verifier& verifier, const Directory& routes, const Request& request) {
  // The head goes first, as in the gateway, so that no body is parsed before its size is checked.
  const Request head{request.method,
                     request.target,
                     request.headers,
                     {},
                     request.body_unread || !request.body.empty()};
  if (Check refusal = verifier.route(routes, head)) {
    return refusal;
  }
  const std::size_t most = routes.policy().max_body_bytes;
  if (verifier.verdict().needs_body && request.body.size() > most) {
    return refuse(Error::too_large, "A signed body may have ", std::to_string(most),
                  " bytes at most; send less.");
  }
  if (Check refusal = verifier.read(request)) {
    return refusal;
  }
  if (verifier.verdict().watch_body) {
    return refuse(Error::unsupported_body,
                  "This path's routes differ by method, and the body was not passed on to be "
                  "searched for _method; send another type of body.");
  }
  return std::nullopt;
}

}  // namespace

struct Decision::State {
  Check refusal;
  std::string refusal_json;
  Identity caller;
  std::optional<ResponseSigning> signing;
};

class Guard::Checker {
 public:
  explicit Checker(GuardOptions options)
      : routes_(std::move(options.policy), {}, std::move(options.routes)),
        find_app_(std::move(options.find_app)),
        clock_(std::move(options.clock)),
        nonces_(options.nonces ? std::move(options.nonces)
                               : memory_nonce_store(kDefaultNonceCapacity, clock_)) {}

  /// Fills in `state` for a request that passes.
  Check check(Verifier& verifier, const Request& request, Decision::State& state) const {
    if (Check refusal = read_request(verifier, routes_, request)) {
      return refusal;
    }
    const Verdict& verdict = verifier.verdict();
    const Route& route = verdict.rule->route;
    if (verdict.scheme == nullptr) {
      state.caller.route = route.path;
      return std::nullopt;
    }
    const Inspection& inspection = verifier.inspection();
    const Directory apps(routes_.policy(), look_up(inspection.credentials.app), {});
    if (Check refusal = verifier.authenticate_among(apps, clock_())) {
      return refusal;
    }
    if (Check refusal = settle(verdict.claims)) {
      return refusal;
    }
    const App& app = verdict.caller->app;
    const Scheme::Traits& scheme = verdict.scheme->traits();
    state.caller = {app.code, scheme.name, route.path, app.channel_id};
    if (scheme.signs_responses && route.sign_response) {
      state.signing = {*verdict.secret, app.algorithm, std::string(inspection.credentials.nonce),
                       &response_dialect(inspection)};
    }
    return std::nullopt;
  }

 private:
  [[nodiscard]] std::vector<App> look_up(std::string_view code) const {
    std::vector<App> found;
    std::optional<App> app = identifier_problem(code).empty() ? find_app_(code) : std::nullopt;
    if (app) {
      require_enforceable(*app);
      found.push_back(std::move(*app));
    }
    return found;
  }

  [[nodiscard]] Check settle(const Claims& claims) const {
    // The signature goes before the nonce, so that a replay split into other fields takes no room.
    for (auto claim = claims.claims.rbegin(); claim != claims.claims.rend(); ++claim) {
      if (!nonces_->claim(store_key(*claim), claim->expires)) {
        return replay_refusal(claims);
      }
      // The store may have forgotten the first use since the time window was checked.
      if (clock_() > claim->expires) {
        return refuse(Error::expired, "The request expired as it was checked; sign afresh.");
      }
    }
    return std::nullopt;
  }

  Directory routes_;
  std::function<std::optional<App>(std::string_view)> find_app_;
  Clock clock_;
  std::shared_ptr<NonceStore> nonces_;
};

Guard::Guard(GuardOptions options) {
  require_enforceable(options);
  checker_ = std::make_shared<const Checker>(std::move(options));
}

Decision Guard::check(const Request& request) const {
  auto state = std::make_shared<Decision::State>();
  Verifier verifier;
  try {
    state->refusal = checker_->check(verifier, request, *state);
  } catch (const std::exception& failure) {
    state->refusal = unavailable(failure.what());
  } catch (...) {
    state->refusal = unavailable("a callback threw something that is no std::exception");
  }
  if (const Check& refusal = state->refusal) {
    write_refusal(state->refusal_json, *refusal, verifier.verdict().scheme, "null");
  }
  return Decision(std::move(state));
}

Decision::Decision(std::shared_ptr<const State> state) : state_(std::move(state)) {}

Decision::operator bool() const {
  return state_ && !state_->refusal;
}

const Identity& Decision::caller() const {
  if (!*this) {
    throw std::logic_error("a refused request has no caller; test the decision first");
  }
  return state_->caller;
}

const Refusal& Decision::refusal() const {
  const Check& refusal = state_->refusal;
  if (!refusal) {
    throw std::logic_error("this request was not refused; test the decision first");
  }
  return *refusal;
}

const std::string& Decision::refusal_json() const {
  static_cast<void>(refusal());
  return state_->refusal_json;
}

bool Decision::signs_response() const {
  return state_->signing.has_value();
}

std::string Decision::sign_response(int status, std::string_view body) const {
  const std::optional<ResponseSigning>& signing = state_->signing;
  if (!signing) {
    throw std::logic_error("this response is not to be signed; ask signs_response() first");
  }
  std::optional<std::string> json = saltgate::sign_response(
      {signing->secret.reveal(), signing->algorithm, signing->nonce, signing->dialect}, status,
      body);
  if (!json) {
    throw std::invalid_argument(
        "only UTF-8 text can be signed; turn off the route's sign_response");
  }
  return std::move(*json);
}

}  // namespace saltgate
