#include "saltgate/guard.hpp"

#include <array>
#include <stdexcept>
#include <utility>

#include "core/guard/prepared_apps.hpp"
#include "core/guard/settings.hpp"
#include "core/schemes/declared/signed_response.hpp"
#include "core/verify/refusal_text.hpp"
#include "core/verify/verifier.hpp"
#include "messages/requests.hpp"
#include "messages/verification.hpp"
#include "model/validation.hpp"

namespace saltgate {
namespace {

/// A verifier that has read more than this is not kept, as its buffers have grown with it.
constexpr std::size_t kLargestUsualRequest = std::size_t{64} * 1024;

struct ResponseSigning {
  Secret secret;
  Algorithm algorithm;
  std::string nonce;
  const Dialect* dialect;
  /// These point into the directory that the decision holds.
  std::string_view app;
  std::span<const DeclaredScheme> declared;
};

/// Of one length, whatever the caller sent. No app code holds a line break.
std::array<char, 64> store_key(const Claim& claim) {
  const std::array<std::string_view, 4> parts = {
      claim.kind == Claim::Kind::use_nonce ? "1 nonce\n" : "1 signature\n", claim.app, "\n",
      claim.key};
  std::array<char, 64> hex;
  hex.fill('0');
  write_hex(hex.data(), digest(Algorithm::sha256, parts).bytes());
  return hex;
}

/// A refusal stands, whatever becomes of spending its signature.
void despite_failure(const auto& spend) {
  try {
    spend();
  } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch)
  }
}

/// All that can be checked before the app is known.
Check read_request(Verifier& verifier, const Directory& routes, const Request& request) {
  // The head goes first, as in the gateway, so that no body is parsed before its size is checked.
  const Request head{request.method,
                     request.target,
                     request.headers,
                     {},
                     request.body_unread || !request.body.empty()};
  RETURN_IF_REFUSED(verifier.route(routes, head));
  const std::size_t most = routes.policy().max_body_bytes;
  if (verifier.verdict().needs_body && request.body.size() > most) {
    return refuse(Error::too_large, msg::guard_body_too_large(most));
  }
  RETURN_IF_REFUSED(verifier.read(request));
  if (verifier.verdict().watch_body) {
    return refuse(Error::unsupported_body, msg::method_override_body_withheld());
  }
  return std::nullopt;
}

}  // namespace

struct Decision::Details {
  std::optional<Refusal> refusal;
  std::string refusal_json;
  std::optional<ResponseSigning> signing;
};

class Guard::Checker {
 public:
  explicit Checker(GuardOptions options)
      : routes_(std::move(options.policy), {}, std::move(options.routes)),
        apps_(routes_.policy()),
        find_app_(std::move(options.find_app)),
        clock_(std::move(options.clock)),
        nonces_(options.nonces ? std::move(options.nonces)
                               : memory_nonce_store(kDefaultNonceCapacity, clock_)) {}

  /// Fills in `decision` for a request that passes.
  Check check(Verifier& verifier, const Request& request, Decision& decision) const {
    const Verdict& verdict = verifier.verdict();
    const Inspection& inspection = verifier.inspection();
    if (Check refusal = read_request(verifier, routes_, request)) {
      if (inspection.checkable) {
        despite_failure([&] {
          const std::shared_ptr<const Directory> apps = look_up(inspection.credentials.app);
          verifier.claim_if_signed_among(*apps, clock_());
          spend(verdict);
        });
      }
      return refusal;
    }
    const Route& route = verdict.rule->route;
    if (verdict.scheme == nullptr) {
      decision.caller_.route = route.path;
      return std::nullopt;
    }
    std::shared_ptr<const Directory> apps = look_up(inspection.credentials.app);
    if (Check refusal = verifier.authenticate_among(*apps, clock_())) {
      despite_failure([&] { spend(verdict); });
      return refusal;
    }
    RETURN_IF_REFUSED(settle(verdict.claims));
    const App& app = verdict.caller->app;

    decision.caller_ = {app.code, verdict.scheme->traits().name, route.path, app.channel_id};
    if (verdict.rule->signs_replies(*verdict.scheme)) {
      decision.details_ = std::make_shared<Decision::Details>(Decision::Details{
          .signing = ResponseSigning{
              *verdict.secret, app.algorithm, std::string(inspection.credentials.nonce),
              &response_dialect(inspection), app.code, apps->policy().schemes}});
    }
    decision.app_ = std::move(apps);
    return std::nullopt;
  }

 private:
  [[nodiscard]] std::shared_ptr<const Directory> look_up(std::string_view code) const {
    const std::shared_ptr<const App> app =
        identifier_problem(code).empty() ? find_app_(code) : nullptr;
    return apps_.directory_of(app.get());
  }

  /// For a refused request. The store keeps no room apart for a disabled app, so that gets none.
  void spend(const Verdict& verdict) const {
    if (!verdict.claims.empty() && !check_standing(verdict.caller->app, clock_())) {
      static_cast<void>(settle(verdict.claims));
    }
  }

  [[nodiscard]] Check settle(const Claims& claims) const {
    // The signature goes before the nonce, so that a replay split into other fields takes no room.
    for (auto claim = claims.claims.rbegin(); claim != claims.claims.rend(); ++claim) {
      const auto key = store_key(*claim);
      if (!nonces_->claim({key.data(), key.size()}, claim->expires)) {
        return replay_refusal(claims);
      }
      // The store may have forgotten the first use since the time window was checked.
      if (clock_() > claim->expires) {
        return refuse(Error::expired, msg::guard_expired_meanwhile());
      }
    }
    return std::nullopt;
  }

  Directory routes_;
  mutable PreparedApps apps_;
  std::function<std::shared_ptr<const App>(std::string_view)> find_app_;
  Clock clock_;
  std::shared_ptr<NonceStore> nonces_;
};

Guard::Guard(GuardOptions options) {
  require_enforceable(options);
  checker_ = std::make_shared<const Checker>(std::move(options));
}

Decision Guard::check(const Request& request) const {
  // Taken rather than borrowed, because a callback may check a request of its own.
  thread_local std::unique_ptr<Verifier> spare;
  std::unique_ptr<Verifier> verifier = spare ? std::move(spare) : std::make_unique<Verifier>();
  Decision decision;
  Check refusal;
  try {
    refusal = checker_->check(*verifier, request, decision);
  } catch (const std::exception& failure) {
    refusal =
        refuse(Error::unavailable, msg::guard_unavailable(), Message::verbatim(failure.what()));
  } catch (...) {
    refusal = refuse(Error::unavailable, msg::guard_unavailable(), msg::cause_unknown_exception());
  }
  if (refusal) {
    auto details = std::make_shared<Decision::Details>();
    write_refusal(details->refusal_json, *refusal, verifier->verdict().scheme, "null");
    details->refusal = refusal->in_english();
    decision.details_ = std::move(details);
  } else {
    decision.routes_ = checker_;
  }
  if (request.target.size() + request.body.size() <= kLargestUsualRequest) {
    spare = std::move(verifier);
  }
  return decision;
}

Decision::operator bool() const {
  return routes_ != nullptr;
}

const Identity& Decision::caller() const {
  if (!*this) {
    throw std::logic_error("a refused request has no caller; test the decision first");
  }
  return caller_;
}

const Refusal& Decision::refusal() const {
  if (details_ == nullptr || !details_->refusal) {
    throw std::logic_error("this request was not refused; test the decision first");
  }
  return *details_->refusal;
}

const std::string& Decision::refusal_json() const {
  static_cast<void>(refusal());
  return details_->refusal_json;
}

bool Decision::signs_response() const {
  return details_ != nullptr && details_->signing.has_value();
}

std::string Decision::sign_response(int status, std::string_view body) const {
  const ResponseSigning* signing = details_ && details_->signing ? &*details_->signing : nullptr;
  if (signing == nullptr) {
    throw std::logic_error("this response is not to be signed; ask signs_response() first");
  }
  std::optional<std::string> json =
      saltgate::sign_response({signing->secret.reveal(), signing->algorithm, signing->nonce,
                               signing->dialect, signing->app, signing->declared},
                              status, body);
  if (!json) {
    throw std::invalid_argument(
        "only UTF-8 text can be signed; turn off the route's sign_response");
  }
  return std::move(*json);
}

}  // namespace saltgate
