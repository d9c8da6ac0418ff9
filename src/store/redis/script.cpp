#include "store/redis/script.hpp"

#include <algorithm>
#include <array>

#include "store/redis/command.hpp"
#include "store/redis/fault.hpp"

namespace saltgate::store::redis::script {
namespace {

using Result = Settlement::Result;

constexpr std::string_view kPrefix = "saltgate:v1:";

// KEYS: the marker, the strangers' index, a key for each claim, a key for each quota.
// ARGV: mode, now, known marker, signed at, public capacity, number of claims, then a pair for
// each claim (action, expires) and each quota (limit, resets). A claim with content counts as two:
// the content's, and then the signature's.
//
// Actions: i issues, u uses, s uses a salt, c uses a content if it was issued, and o insists that
// it was. A ! after one marks a stranger's entry.
//
// Only the gateways' clocks judge, and lifetimes are relative, so Redis's clock may be anything.
// The first write is always one that needs memory: Redis refuses no later one for the lack of it.
constexpr std::string_view kSource = R"lua(
local ACCEPTED, REPLAYED, SALT_UNKNOWN, SALT_USED, FORGOTTEN = 0, 1, 2, 3, 4
local OTHER_CONTENT, FULL, OVER_QUOTA = 5, 6, 7
local SKEW, MARKER_LIFE, NEVER_ISSUED = 60000, '2592000000', -1
local call, format, max = redis.call, string.format, math.max
local marker_key, strangers = KEYS[1], KEYS[2]
local mode, now, known = ARGV[1], tonumber(ARGV[2]), ARGV[3]

local function run_id()
  local info = redis.pcall('INFO', 'server')
  return type(info) == 'string' and info:match('run_id:(%x+)') or '0'
end

local id, born, lost, run = (call('GET', marker_key) or ''):match('^(%d+) (%d+) (%d+) (%x+)$')
born, lost = tonumber(born), tonumber(lost)
local renew = mode == 'check'
if not id then
  local time = call('TIME')
  id, born, run, renew = format('%d%06d', time[1], time[2]), now, run_id(), true
  lost = known == '0' and 0 or now
else
  -- Whoever made this marker may have taken an emptied Redis for a new one.
  if known ~= '0' and known ~= id and lost < born then
    lost, renew = born, true
  end
  -- Another process holds the data now, and may lack the last writes.
  local current = mode == 'check' and run_id() or '0'
  if current ~= '0' and current ~= run then
    lost, run = run == '0' and lost or max(lost, now), current
  end
end
if renew then
  call('SET', marker_key, format('%s %d %d %s', id, born, lost, run), 'PX', MARKER_LIFE)
end
if mode == 'check' then
  return {tonumber(id), lost, run}
end

local forgotten = lost > 0 and tonumber(ARGV[4]) <= lost
local last_claim = 2 + tonumber(ARGV[6])
local entries, newcomers, content_unknown = {}, 0, false
for index = 3, last_claim do
  local key, action, expires = KEYS[index], ARGV[2 * index + 1], tonumber(ARGV[2 * index + 2])
  local verb = action:sub(1, 1)
  local is_content = verb == 'c' or verb == 'o'
  local entry = entries[key]
  if not entry then
    entry = {}
    local stored = call('GET', key)
    if stored then
      local last, uses = stored:match('^(%d+) (%-?%d+)$')
      entry.stored = true
      -- A request may expire on its way here. The entry that it left before must still stop it.
      if tonumber(last) >= ((verb == 'u' or is_content) and math.min(now, expires) or now) then
        entry.expires, entry.uses = tonumber(last), tonumber(uses)
      end
    end
    if not entry.uses and not is_content and action:sub(2) == '!' then
      entry.newcomer, newcomers = true, newcomers + 1
    end
    entries[key] = entry
  end
  local uses = entry.uses
  if verb == 'i' then
    entry.uses = (uses or 0) + 1
  elseif content_unknown and uses and uses ~= NEVER_ISSUED then
    return OTHER_CONTENT
  elseif uses and uses <= 0 then
    return verb == 's' and SALT_USED or REPLAYED
  elseif forgotten then
    -- Even with uses left: an old snapshot gives back what was spent.
    return FORGOTTEN
  elseif not uses and verb == 's' then
    return SALT_UNKNOWN
  elseif not uses and verb == 'o' then
    return OTHER_CONTENT
  elseif not uses and verb == 'c' then
    entries[key] = nil
  else
    entry.uses = uses and uses - 1 or NEVER_ISSUED
  end
  content_unknown = is_content and not uses
  entry.expires = max(entry.expires or 0, expires)
end

local answer, counts = ACCEPTED, {}
for index = last_claim + 1, #KEYS do
  local key = KEYS[index]
  local count = counts[key] or tonumber(call('GET', key) or 0)
  if count >= tonumber(ARGV[2 * index + 1]) then
    answer = OVER_QUOTA + index - last_claim - 1
    break
  end
  counts[key] = count + 1
end
if mode == 'dry' then
  return answer
end
if newcomers > 0 and call('ZCOUNT', strangers, ARGV[2], '+inf') + newcomers > tonumber(ARGV[5]) then
  return FULL
end

local function life_until(moment)
  return max(moment - now, 0) + SKEW
end
for key, entry in pairs(entries) do
  local life, expires = life_until(entry.expires), format('%d', entry.expires)
  if entry.stored then
    life = max(life, call('PTTL', key))
  end
  call('SET', key, format('%s %d', expires, entry.uses), 'PX', format('%d', life))
  local indexed = entry.newcomer or entry.stored and call('ZSCORE', strangers, key)
  if indexed then
    call('ZADD', strangers, expires, key)
    if call('PTTL', strangers) < life then
      call('PEXPIRE', strangers, format('%d', life))
    end
  end
end
if newcomers > 0 then
  -- A few at a time, so that no call takes long.
  local expired = math.min(call('ZCOUNT', strangers, '-inf', '(' .. ARGV[2]), 64)
  if expired > 0 then
    call('ZREMRANGEBYRANK', strangers, 0, expired - 1)
  end
end
if answer == ACCEPTED then
  for index = last_claim + 1, #KEYS do
    local key, life = KEYS[index], life_until(tonumber(ARGV[2 * index + 2]))
    call('SET', key, format('%d', counts[key]), 'PX', format('%d', life))
  end
end
return answer
)lua";

/// In the order of the script's answers.
constexpr std::array kResults{Result::accepted,  Result::replayed,  Result::salt_unknown,
                              Result::salt_used, Result::forgotten, Result::other_content};
constexpr std::int64_t kFull = 6;
constexpr std::int64_t kOverQuota = 7;

struct Spelling {
  std::string_view space;
  std::string_view verb;
};

Spelling spelling_of(Claim::Kind kind) {
  switch (kind) {
    case Claim::Kind::use_nonce:
      return {"nonce:", "u"};
    case Claim::Kind::use_signature:
      return {"sign:", "u"};
    case Claim::Kind::use_salt:
      return {"salt:", "s"};
    case Claim::Kind::issue_signature:
      return {"sign:", "i"};
    case Claim::Kind::issue_salt:
      break;
  }
  return {"salt:", "i"};
}

std::string_view content_verb(const Claim& claim) {
  if (claim.kind == Claim::Kind::issue_signature) {
    return "i";
  }
  return claim.only_as_issued ? "o" : "c";
}

void write_key(CommandWriter& writer, const Quota& quota) {
  writer.word(kPrefix,
              quota.kind == Quota::Kind::app_day ? "day:" : "minute:", Decimal(quota.resets).text(),
              ":", quota.key);
}

/// Lua's numbers are doubles, which hold this much exactly.
std::int64_t exact(std::int64_t value) {
  return std::clamp<std::int64_t>(value, 0, std::int64_t{1} << 52);
}

}  // namespace

std::string_view source() {
  return kSource;
}

void write_settle(std::string& out, const Call& call, const Claims& claims) {
  std::size_t entries = 0;
  for (const Claim& claim : claims.claims) {
    entries += claim.content.empty() ? 1 : 2;
  }
  const std::size_t items = entries + claims.quotas.size();
  CommandWriter writer(out, 11 + 3 * items);
  writer.word(call.sha.empty() ? "EVAL" : "EVALSHA");
  writer.word(call.sha.empty() ? kSource : call.sha);
  writer.word(Decimal(2 + items).text());
  writer.word(kPrefix, "marker");
  writer.word(kPrefix, "strangers");
  for (const Claim& claim : claims.claims) {
    if (!claim.content.empty()) {
      writer.word(kPrefix, "content:", Decimal(claim.app.size()).text(), ":", claim.app, ":",
                  claim.key, claim.content);
    }
    writer.word(kPrefix, spelling_of(claim.kind).space, Decimal(claim.app.size()).text(), ":",
                claim.app, ":", claim.key);
  }
  for (const Quota& quota : claims.quotas) {
    write_key(writer, quota);
  }

  writer.word(claims.dry_run ? "dry" : "settle");
  writer.number(exact(call.now));
  writer.number(call.known_marker);
  writer.number(claims.signed_at);
  writer.number(call.public_capacity);
  writer.word(Decimal(entries).text());
  for (const Claim& claim : claims.claims) {
    if (!claim.content.empty()) {
      writer.word(content_verb(claim), claim.from_stranger ? "!" : "");
      writer.number(exact(claim.expires));
    }
    writer.word(spelling_of(claim.kind).verb, claim.from_stranger ? "!" : "");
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
    const Quota& quota = claims.quotas[static_cast<std::size_t>(answer - kOverQuota)];
    const bool daily = quota.kind == Quota::Kind::app_day;
    return {daily ? Result::quota_exceeded : Result::rate_limited, quota.resets};
  }
  return {.result = Result::unavailable,
          .cause = answer == kFull ? "the ledger is full of issued salts and signatures"
                                   : kGarbled.cause};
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

std::string check(Millis now, std::int64_t known_marker) {
  return command({"EVAL", kSource, "1", concat(kPrefix, "marker"), "check",
                  Decimal(exact(now)).text(), Decimal(known_marker).text()});
}

}  // namespace saltgate::store::redis::script
