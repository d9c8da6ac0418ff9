// The part of Issuer that makes and checks dynamic salts.
#include <algorithm>
#include <array>

#include "core/issue/issuer.hpp"
#include "messages/issuing.hpp"
#include "text/encoding.hpp"

namespace saltgate {

Digest dynamic_salt(Algorithm algorithm, const SaltInput& input) {
  std::string derived;
  if (input.fixed_salt.empty()) {
    // Salts outlive a restart, so this label must never change.
    constexpr std::array<std::string_view, 1> kLabel = {"saltgate fixed salt v1"};
    derived = to_hex(digest(Algorithm::hmac_sha256, kLabel, input.secret).bytes());
  }
  const std::string_view fixed = derived.empty() ? input.fixed_salt : derived;
  return digest(algorithm, std::array{input.app, input.path, fixed, input.time}, fixed);
}

Digest Issuer::salt_at(std::string_view time, const Secret& secret) const {
  return dynamic_salt(
      inspection_.directory->policy().salt_algorithm,
      {asked_.app, asked_.path, time, verdict_.rule->route.fixed_salt.reveal(), secret.reveal()});
}

void Issuer::claim_salt(Claim::Kind kind, Millis salt_time) {
  if (verdict_.rule->stores_salts) {
    verdict_.claims.signed_at = salt_time;
    verdict_.claims.claims.push_back({kind, asked_.app, salt_,
                                      salt_time + inspection_.directory->policy().salt_ttl, true,
                                      asked_.path, verdict_.rule->route.path});
  }
}

Check Issuer::check_salt() {
  if (asked_.salt.empty()) {
    return refuse(Error::salt_required,
                  msg::salt_required(inspection_.directory->policy().salt_endpoint));
  }
  if (asked_.salt_time.empty()) {
    return missing_input("Sign-dynamicSaltTime", "dynamicSaltTime");
  }
  Millis& time = inspection_.signed_at;
  RETURN_IF_REFUSED(read_timestamp("dynamicSaltTime", asked_.salt_time, 1, time));
  const Policy& policy = inspection_.directory->policy();
  const Digest sent = Digest::from_hex(asked_.salt);
  const bool ours = std::ranges::any_of(verdict_.caller->app.keys, [&](const Key& key) {
    return is_usable(key, now_) && salt_at(asked_.salt_time, key.secret).matches(sent);
  });
  if (!ours || time - now_ > policy.max_future) {
    return refuse(Error::bad_salt, msg::salt_not_issued());
  }
  if (now_ - time > policy.salt_ttl) {
    return refuse(Error::salt_expired, msg::salt_expired());
  }
  salt_ = to_hex(sent.bytes());
  claim_salt(Claim::Kind::use_salt, time);
  return std::nullopt;
}

std::string Issuer::describe_salt(Millis salt_time, bool is_new) const {
  std::string json;
  JsonObjectWriter writer(json);
  writer.text("appCode", asked_.app).text("path", asked_.path).text("dynamicSalt", salt_);
  writer.number("dynamicSaltTime", salt_time);
  if (is_new) {
    writer.flag("singleUse", verdict_.rule->stores_salts);
  }
  writer.close();
  return json;
}

Check Issuer::generate_salt() {
  RETURN_IF_REFUSED(check_caller());
  salt_ = to_hex(salt_at(std::to_string(now_), *verdict_.secret).bytes());
  claim_salt(Claim::Kind::issue_salt, now_);
  JsonObjectWriter answer = open_answer(describe_salt(now_, true));
  if (asked_.says_api_path) {
    answer.text("apiPath", asked_.path).text("dynamicSalt", salt_).number("saltTimestamp", now_);
  }
  answer.close();
  return std::nullopt;
}

Check Issuer::validate_salt() {
  RETURN_IF_REFUSED(check_caller());
  RETURN_IF_REFUSED(check_salt());
  answer_valid("dynamicSalt", describe_salt(inspection_.signed_at, false));
  return std::nullopt;
}

}  // namespace saltgate
