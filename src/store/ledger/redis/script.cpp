#include "store/ledger/redis/script.hpp"

#include <algorithm>
#include <array>

#include "store/redis/protocol.hpp"

namespace saltgate::store::redis::script {
namespace {

using Result = Settlement::Result;

constexpr std::string_view kPrefix = "saltgate:v1:";

/// In the order of the script's answers.
constexpr std::array kResults{Result::accepted,          Result::replayed,  Result::salt_unknown,
                              Result::salt_used,         Result::forgotten, Result::other_content,
                              Result::past_former_window};
constexpr std::int64_t kFull = 7;
constexpr std::int64_t kOverQuota = 8;

std::string_view key_space(const Claim& claim) {
  return is_salt(claim) ? "salt:" : claim.kind == Claim::Kind::use_nonce ? "nonce:" : "sign:";
}

std::string_view verb(const Claim& claim) {
  return is_issue(claim) ? "i" : is_salt(claim) ? "s" : "u";
}

std::string_view content_verb(const Claim& claim) {
  return is_issue(claim) ? "i" : claim.only_as_issued ? "o" : "c";
}

void write_key(CommandWriter& writer, const Quota& quota) {
  writer.word(kPrefix,
              quota.kind == Quota::Kind::app_day ? "day:" : "minute:", Decimal(quota.resets), ":",
              quota.key);
}

/// Lua's numbers are doubles, which hold this much exactly.
std::int64_t exact(std::int64_t value) {
  return std::clamp<std::int64_t>(value, 0, std::int64_t{1} << 52);
}

}  // namespace

void write_settle(std::string& out, const Call& call, const Claims& claims) {
  std::size_t entries = 0;
  // One request's claims are all of one app, and those that have a window have the same.
  std::string_view app;
  Window window;
  for (const Claim& claim : claims.claims) {
    entries += claim.content.empty() ? 1 : 2;
    app = claim.app;
    window = claim.window.kind == Window::Kind::none ? window : claim.window;
  }
  const std::size_t items = entries + claims.quotas.size();
  CommandWriter writer(out, 15 + 3 * items);
  writer.word(call.sha.empty() ? "EVAL" : "EVALSHA");
  writer.word(call.sha.empty() ? source() : call.sha);
  writer.word(Decimal(4 + items));
  writer.word(kPrefix, "marker");
  writer.word(kPrefix, "windows");
  writer.word(kPrefix, "strangers");
  writer.word(kPrefix, "strangers:", app);
  for (const Claim& claim : claims.claims) {
    if (!claim.content.empty()) {
      writer.word(kPrefix, "content:", Decimal(claim.app.size()), ":", claim.app, ":", claim.key,
                  claim.content);
    }
    writer.word(kPrefix, key_space(claim), Decimal(claim.app.size()), ":", claim.app, ":",
                claim.key);
  }
  for (const Quota& quota : claims.quotas) {
    write_key(writer, quota);
  }

  writer.word(claims.dry_run ? "dry" : "settle", claims.quotas_first ? "-limited" : "");
  writer.number(exact(call.now));
  writer.number(call.known_marker);
  writer.number(claims.signed_at);
  writer.word(Decimal(call.public_capacity));
  writer.word(Decimal(entries));
  writer.word(window.kind == Window::Kind::nonce ? "n" : "s");
  writer.number(exact(window.length));
  for (const Claim& claim : claims.claims) {
    if (!claim.content.empty()) {
      writer.word(content_verb(claim), claim.unauthenticated ? "!" : "");
      writer.number(exact(claim.expires));
    }
    writer.word(verb(claim), claim.unauthenticated ? "!" : "");
    writer.number(exact(claim.expires));
  }
  for (const Quota& quota : claims.quotas) {
    writer.number(quota.limit);
    writer.number(exact(quota.resets));
  }
}

Settlement read_settlement(std::int64_t answer, const Claims& claims) {
  if (answer >= 0 && answer < kFull) {
    return {kResults.at(static_cast<std::size_t>(answer))};
  }
  if (answer >= kOverQuota && answer - kOverQuota < std::ssize(claims.quotas)) {
    return Settlement::over(claims.quotas[static_cast<std::size_t>(answer - kOverQuota)]);
  }
  return Settlement::unavailable(
      answer == kFull ? "the ledger is full of issued salts and signatures" : kProtocolError.cause);
}

std::string read_counts(std::span<const Quota> quotas) {
  std::string out;
  CommandWriter writer(out, 1 + quotas.size());
  writer.word("MGET");
  for (const Quota& quota : quotas) {
    write_key(writer, quota);
  }
  return out;
}

std::string check(const Call& call, const LossHints& hints) {
  return command({call.sha.empty() ? "EVAL" : "EVALSHA", call.sha.empty() ? source() : call.sha,
                  "2", concat(kPrefix, "marker"), concat(kPrefix, "windows"), "check",
                  Decimal(exact(call.now)), Decimal(call.known_marker),
                  Decimal(exact(hints.forget_until)), Decimal(exact(hints.marker_seen)),
                  hints.other_process ? "1" : "0", hints.known_run});
}

}  // namespace saltgate::store::redis::script
