#include "core/verify/authentication.hpp"

#include <algorithm>

namespace saltgate {
namespace {

constexpr std::size_t kUsualMessageBytes = 256;

std::string in_seconds(Millis duration) {
  return concat(std::to_string((duration + kSecond - 1) / kSecond), " s");
}

/// A time that is off by a factor of a thousand was sent in the other unit.
std::string time_advice(const Scheme::Traits& scheme, Millis signed_at, Millis now) {
  const bool wrong_unit = signed_at < now / 100 || signed_at / 100 > now;
  return wrong_unit
             ? concat("send Unix time in ", scheme.time_unit == 1 ? "milliseconds." : "seconds.")
             : "sign afresh, and check the client's clock.";
}

Check check_time(Inspection& inspection, const Scheme::Traits& scheme, Millis now) {
  if (Check refusal = read_timestamp(scheme.time_field, inspection.credentials.time,
                                     scheme.time_unit, inspection.signed_at)) {
    return refusal;
  }
  const RouteRule& rule = *inspection.rule;
  const Millis behind = scheme.has_nonce ? rule.nonce_ttl : rule.ttl;
  const Millis ahead = scheme.has_nonce ? kNonceWindow : inspection.directory->policy().max_future;
  const Millis age = now - inspection.signed_at;
  if (age > behind) {
    return refuse(Error::expired, scheme.time_field, " is ", in_seconds(age), " old, and ",
                  in_seconds(behind), " is the most allowed; ",
                  time_advice(scheme, inspection.signed_at, now));
  }
  if (const std::string_view stated = inspection.credentials.expires; !stated.empty()) {
    Millis expires = 0;
    if (Check refusal = read_timestamp("expires", stated, scheme.time_unit, expires)) {
      return refusal;
    }
    if (now > expires) {
      return refuse(Error::expired, "The signature's own expires passed ",
                    in_seconds(now - expires), " ago; sign afresh, and check the client's clock.");
    }
  }
  if (-age > ahead) {
    return refuse(Error::not_yet_valid, scheme.time_field, " is ", in_seconds(-age),
                  " in the future, and ", in_seconds(ahead), " is the most allowed; ",
                  time_advice(scheme, inspection.signed_at, now));
  }
  return std::nullopt;
}

Check check_signature(Inspection& inspection, Millis now, Verdict& verdict) {
  const Scheme& scheme = *verdict.scheme;
  verdict.secret = nullptr;
  const std::string_view public_key =
      verdict.caller == nullptr ? std::string_view() : verdict.caller->app.public_key;
  if (scheme.matches_public_key(inspection, public_key)) {
    static const Secret none;
    verdict.secret = &none;
    return std::nullopt;
  }
  Message cause = "wrong signature";
  if (verdict.caller == nullptr || verdict.caller->signing_secret(now) == nullptr) {
    // The work that an app with one MD5 key would cost, so that no answer comes at once.
    static const App nobody;
    scheme.matches(inspection, nobody, "no secret");
    cause = verdict.caller == nullptr ? unknown_app(inspection.credentials.app)
            : public_key.empty()      ? "the app has no secret"
                                      : "wrong signature for the app's public key";
  } else {
    for (const Key& key : verdict.caller->app.keys) {
      if (is_usable(key, now) &&
          scheme.matches(inspection, verdict.caller->app, key.secret.reveal())) {
        verdict.secret = &key.secret;
        return std::nullopt;
      }
    }
  }
  std::string message;
  message.reserve(kUsualMessageBytes);
  append(message, "The signature does not match; check the app code and the secret, and ",
         scheme.mismatch_advice(inspection), '.');
  return LocalizedRefusal(Error::bad_signature, std::move(message), std::move(cause));
}

Check check_time_and_scope(const Directory& apps, Inspection& inspection, Millis now,
                           Verdict& verdict) {
  verdict.caller = apps.find_caller(inspection.credentials.app);
  verdict.channel = inspection.credentials.channel;
  if (Check refusal = check_time(inspection, verdict.scheme->traits(), now)) {
    return refusal;
  }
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
  if (Check refusal = check_access(apps, *verdict.caller, *inspection.rule, scheme, inspection.path,
                                   verdict.channel, now)) {
    return refusal;
  }
  return inspection.rule->strict || scheme.traits().signs_message
             ? scheme.check_coverage(inspection)
             : Check();
}

void keep_for_refusal(Verdict& verdict, Millis now) {
  verdict.claims.keep_for_refusal();
  // Whoever stole the secret of a disabled app must not crowd out other apps' nonces.
  if (check_standing(verdict.caller->app, now)) {
    for (Claim& claim : verdict.claims.claims) {
      claim.from_stranger = true;
    }
  }
}

}  // namespace

Check read_timestamp(std::string_view field, std::string_view text, Millis unit, Millis& time) {
  // With a leading zero allowed, the 0 that ends /orders/10 could move into the time.
  if (text.empty() || text.size() > kLongestTimestamp || !std::ranges::all_of(text, is_digit) ||
      (text.size() > 1 && text.front() == '0')) {
    return refuse(Error::bad_timestamp, field, " is no timestamp; send Unix time in ",
                  unit == 1 ? "milliseconds" : "seconds",
                  " as at most 18 digits, with no sign or leading zero.");
  }
  Millis stated = 0;
  for (const char digit : text) {
    stated = stated * 10 + (digit - '0');
  }
  time = std::min(stated, kNever / 2 / unit) * unit;
  return std::nullopt;
}

Message unknown_app(std::string_view code) {
  // A client that has swapped its two keys sends its secret here.
  constexpr std::size_t kShorterThanSecrets = 7;
  return concat("unknown app ",
                excerpt(code, code.size() <= kShorterThanSecrets ? code.size() : 3));
}

Check check_standing(const App& app, Millis now) {
  if (!app.enabled) {
    return refuse(Error::app_disabled, "This app is disabled; ask the API's owner to enable it.");
  }
  if (now > app.expires.value_or(kNever)) {
    return refuse(Error::app_expired, "This app has expired; ask the API's owner to extend it.");
  }
  return std::nullopt;
}

Check check_grants(const Directory& apps, const Caller& caller, const RequestPath& path,
                   Millis now) {
  if (apps.permits(caller, path, now)) {
    return std::nullopt;
  }
  return refuse(Error::path_not_permitted, "This app may not call ", excerpt(path.as_sent()),
                "; ask the API's owner to permit the path.");
}

Check check_access(const Directory& apps, const Caller& caller, const RouteRule& rule,
                   const Scheme& scheme, const RequestPath& path, std::string_view channel,
                   Millis now) {
  if (Check refusal = check_standing(caller.app, now)) {
    return refusal;
  }
  // It is not quoted: a client that has mixed up its keys sends its secret here.
  if (!channel.empty() && channel != caller.app.channel_id) {
    return refuse(Error::channel_mismatch,
                  "The channel is not this app's; send the one that came with the key.");
  }
  if (Check refusal = check_grants(apps, caller, path, now)) {
    return refusal;
  }
  if (caller.issued_until && rule.level == Level::backend) {
    return refuse(Error::path_not_permitted,
                  "This route is for back ends, and this is a front-end app; call it with an app "
                  "that keeps its secret.");
  }
  if (passes_for_issued(caller, scheme)) {
    return refuse(Error::path_not_permitted,
                  "What is issued to a front-end app could pass for this scheme's signature; call "
                  "with an app that keeps its secret.");
  }
  return std::nullopt;
}

Check authenticate_head(const Directory& apps, Inspection& inspection, Millis now,
                        Verdict& verdict) {
  Check refusal = check_time_and_scope(apps, inspection, now, verdict);
  if (!refusal && verdict.scheme->traits().signs_body_by_digest) {
    refusal = check_signature(inspection, now, verdict);
    verdict.proven = !refusal && !check_standing(verdict.caller->app, now);
  }
  return refusal;
}

Check authenticate(const Directory& apps, Inspection& inspection, Millis now, Verdict& verdict) {
  if (Check refusal = check_time_and_scope(apps, inspection, now, verdict)) {
    return refusal;
  }
  if (Check refusal =
          still_holds(verdict, now) ? Check() : check_signature(inspection, now, verdict)) {
    return refusal;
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
    verdict.claims.signed_at = inspection.signed_at;
    verdict.scheme->add_claims(inspection, *verdict.caller, verdict.claims);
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
