#include "core/verify/authentication.hpp"

#include <algorithm>

#include "messages/verification.hpp"

namespace saltgate {
namespace {

Millis whole_seconds(Millis duration) {
  return (duration + kSecond - 1) / kSecond;
}

/// A time that is off by a factor of a thousand was sent in the other unit.
Message time_advice(const Scheme::Traits& scheme, Millis signed_at, Millis now) {
  const bool wrong_unit = signed_at < now / 100 || signed_at / 100 > now;
  return wrong_unit ? msg::advice_time_unit(unit_name(scheme.time_unit))
                    : msg::advice_check_clock();
}

Check check_time(Inspection& inspection, const Scheme::Traits& scheme, Millis now) {
  RETURN_IF_REFUSED(read_timestamp(scheme.time_field, inspection.credentials.time, scheme.time_unit,
                                   inspection.signed_at));
  const auto [behind, ahead] = clock_tolerance(inspection, scheme);
  const Millis age = now - inspection.signed_at;
  if (age > behind) {
    return refuse(Error::expired, msg::timestamp_too_old(
                                      scheme.time_field, whole_seconds(age), whole_seconds(behind),
                                      time_advice(scheme, inspection.signed_at, now)));
  }
  if (const std::string_view stated = inspection.credentials.expires; !stated.empty()) {
    Millis expires = 0;
    RETURN_IF_REFUSED(read_timestamp("expires", stated, scheme.time_unit, expires));
    if (now > expires) {
      return refuse(Error::expired, msg::signature_own_expiry_passed(whole_seconds(now - expires)));
    }
  }
  if (-age > ahead) {
    return refuse(
        Error::not_yet_valid,
        msg::timestamp_in_future(scheme.time_field, whole_seconds(-age), whole_seconds(ahead),
                                 time_advice(scheme, inspection.signed_at, now)));
  }
  return std::nullopt;
}

Check check_signature(Inspection& inspection, Millis now, Verdict& verdict) {
  static const App nobody;
  const Scheme& scheme = *verdict.scheme;
  const Caller* caller = verdict.caller;
  const App& app = caller != nullptr ? caller->app : nobody;
  verdict.secret = find_signing_key(inspection, scheme, app, now);
  if (verdict.secret != nullptr) {
    return std::nullopt;
  }
  const bool has_secret = caller != nullptr && caller->signing_secret(now) != nullptr;
  if (!has_secret) {
    // The work that an app with one MD5 key would cost, so that no answer comes at once.
    scheme.matches(inspection, nobody, "no secret");
  }
  return refuse(Error::bad_signature, msg::signature_mismatch(scheme.mismatch_advice(inspection)),
                caller == nullptr        ? unknown_app(inspection.credentials.app)
                : has_secret             ? msg::cause_wrong_signature()
                : app.public_key.empty() ? msg::cause_no_usable_secret()
                                         : msg::cause_wrong_signature_for_public_key());
}

Check check_time_and_scope(const Directory& apps, Inspection& inspection, Millis now,
                           Verdict& verdict) {
  verdict.caller = apps.find_caller(inspection.credentials.app);
  verdict.channel = inspection.credentials.channel;
  RETURN_IF_REFUSED(check_time(inspection, verdict.scheme->traits(), now));
  return verdict.scheme->check_scope(inspection);
}

/// A key may expire while the body arrives.
bool still_holds(const Verdict& verdict, Millis now) {
  return verdict.proven && std::ranges::none_of(verdict.caller->app.keys, [&](const Key& key) {
           return &key.secret == verdict.secret && !is_usable(key, now);
         });
}

bool passes_for_issued(const Caller& caller, const Scheme& scheme) {
  return caller.issued_until && scheme.traits().refuses_front_ends;
}

/// Whether the app that signed the request may make it.
Check check_signed_request(const Directory& apps, const Inspection& inspection, Millis now,
                           const Verdict& verdict) {
  const Scheme& scheme = *verdict.scheme;
  RETURN_IF_REFUSED(check_access(apps, *verdict.caller, *inspection.rule, scheme, inspection.path,
                                 verdict.channel, now));
  return inspection.rule->strict || scheme.traits().signs_message
             ? scheme.check_coverage(inspection)
             : Check();
}

void add_claims(const Inspection& inspection, Verdict& verdict) {
  Claims& claims = verdict.claims;
  claims.signed_at = inspection.signed_at;
  if (const std::string_view nonce = inspection.credentials.nonce; !nonce.empty()) {
    claims.claims.push_back(Claim::within(inspection.directory->nonce_window(),
                                          inspection.signed_at, Claim::Kind::use_nonce,
                                          verdict.caller->app.code, nonce));
  }
  verdict.scheme->add_claims(inspection, *verdict.caller, claims);
}

void keep_for_refusal(Verdict& verdict, Millis now) {
  verdict.claims.keep_for_refusal();
  // Whoever stole the secret of a disabled app must not crowd out other apps' nonces.
  if (check_standing(verdict.caller->app, now)) {
    for (Claim& claim : verdict.claims.claims) {
      claim.unauthenticated = true;
    }
  }
}

}  // namespace

std::string_view public_key_for(const Scheme& scheme, const App& app) {
  return scheme.traits().takes_public_keys ? std::string_view(app.public_key) : "";
}

const Secret* find_signing_key(Inspection& inspection, const Scheme& scheme, const App& app,
                               Millis now) {
  if (scheme.matches_public_key(inspection, app.public_key)) {
    static const Secret none;
    return &none;
  }
  for (const Key& key : app.keys) {
    if (is_usable(key, now) && scheme.matches(inspection, app, key.secret.reveal())) {
      return &key.secret;
    }
  }
  return nullptr;
}

SigningKey::SigningKey(const Verdict& verdict)
    : secret_(*verdict.secret),
      public_key_(secret_.empty() ? verdict.caller->app.public_key : "") {}

bool SigningKey::is_held_by(const App& app, Millis now) const {
  const auto is_ours = [&](const Key& key) {
    return is_usable(key, now) && key.secret.reveal() == secret_.reveal();
  };
  return secret_.empty() ? app.public_key == public_key_ : std::ranges::any_of(app.keys, is_ours);
}

Message unit_name(Millis unit) {
  return unit == 1 ? msg::unit_milliseconds() : msg::unit_seconds();
}

ClockTolerance clock_tolerance(const Inspection& inspection, const Scheme::Traits& scheme) {
  return scheme.has_nonce
             ? ClockTolerance{inspection.rule->nonce_ttl, kNonceWindow}
             : ClockTolerance{inspection.rule->ttl, inspection.directory->policy().max_future};
}

Check read_timestamp(std::string_view field, std::string_view text, Millis unit, Millis& time) {
  const std::optional<Millis> stated = parse_digits(text);
  // With a leading zero allowed, the 0 that ends /orders/10 could move into the time.
  if (!stated || (text.size() > 1 && text.front() == '0')) {
    return refuse(Error::bad_timestamp, msg::timestamp_invalid(field, unit_name(unit)));
  }
  time = std::min(*stated, kNever / 2 / unit) * unit;
  return std::nullopt;
}

Message unknown_app(std::string_view code) {
  // A client that has swapped its two keys sends its secret here.
  constexpr std::size_t kShorterThanSecrets = 7;
  return msg::cause_unknown_app(
      excerpt(code, code.size() <= kShorterThanSecrets ? code.size() : 3));
}

Check check_standing(const App& app, Millis now) {
  if (!app.enabled) {
    return refuse(Error::app_disabled, msg::caller_disabled());
  }
  if (now > app.expires.value_or(kNever)) {
    return refuse(Error::app_expired, msg::caller_expired());
  }
  return std::nullopt;
}

Check check_grants(const Directory& apps, const Caller& caller, const RequestPath& path,
                   Millis now) {
  if (apps.permits(caller, path, now)) {
    return std::nullopt;
  }
  return refuse(Error::path_not_permitted, msg::caller_may_not_call(excerpt(path.as_sent())));
}

Check check_access(const Directory& apps, const Caller& caller, const RouteRule& rule,
                   const Scheme& scheme, const RequestPath& path, std::string_view channel,
                   Millis now) {
  RETURN_IF_REFUSED(check_standing(caller.app, now));
  // It is not quoted: a client that has mixed up its keys sends its secret here.
  if (!channel.empty() && channel != caller.app.channel_id) {
    return refuse(Error::channel_mismatch, msg::caller_channel_differs());
  }
  RETURN_IF_REFUSED(check_grants(apps, caller, path, now));
  if (caller.issued_until && rule.level == Level::backend) {
    return refuse(Error::path_not_permitted, msg::route_for_back_ends());
  }
  if (passes_for_issued(caller, scheme)) {
    return refuse(Error::path_not_permitted, msg::scheme_refuses_front_ends());
  }
  return std::nullopt;
}

Check authenticate_head(const Directory& apps, Inspection& inspection, Millis now,
                        Verdict& verdict) {
  RETURN_IF_REFUSED(check_time_and_scope(apps, inspection, now, verdict));
  if (verdict.scheme->traits().signs_body_by_digest) {
    RETURN_IF_REFUSED(check_signature(inspection, now, verdict));
    verdict.proven = !check_standing(verdict.caller->app, now);
  }
  return std::nullopt;
}

Check authenticate(const Directory& apps, Inspection& inspection, Millis now, Verdict& verdict) {
  RETURN_IF_REFUSED(check_time_and_scope(apps, inspection, now, verdict));
  if (!still_holds(verdict, now)) {
    RETURN_IF_REFUSED(check_signature(inspection, now, verdict));
  }
  Check refusal = verdict.scheme->check_body(inspection);
  if (refusal && refusal->error == Error::bad_signature) {
    return refusal;
  }
  if (!refusal) {
    refusal = check_signed_request(apps, inspection, now, verdict);
  }
  // Anyone can come by such a signature, and no copy of it passes, so it takes no room.
  if (!passes_for_issued(*verdict.caller, *verdict.scheme)) {
    add_claims(inspection, verdict);
  }
  if (refusal) {
    keep_for_refusal(verdict, now);
  }
  return refusal;
}

void claim_if_signed(const Directory& apps, Inspection& inspection, Millis now, Verdict& verdict) {
  if (!authenticate(apps, inspection, now, verdict)) {
    keep_for_refusal(verdict, now);
  }
}

}  // namespace saltgate
