-- Settles one request's claims and quotas, or checks for lost data.
-- docs/internals/redis.md describes the keys.
--
-- KEYS: the marker, the windows, the index of public entries, the app's part of it, a key for each
-- claim, a key for each quota.
-- ARGV: mode, now, known marker, signed at, public capacity, number of claims, the window's kind
-- and length, then a pair for each claim (action, expires) and each quota (limit, resets). A claim
-- with content counts as two: the content's, and then the signature's. A check has the first
-- two keys and three arguments, and then the members of LossHints.
--
-- Modes: check; settle; dry, which changes nothing; and settle-limited and dry-limited, which are
-- those two with Claims::quotas_first.
--
-- Actions: i issues, u uses, s uses a salt, c uses a content if it was issued, and o insists that
-- it was. A ! after one marks a public entry, one that anyone can cause.
--
-- Only the gateways' clocks judge, and lifetimes are relative, so Redis's clock may be anything.
-- The first write is always one that needs memory: Redis refuses no later one for the lack of it.

-- luacheck: read globals redis KEYS ARGV
local ACCEPTED, REPLAYED, SALT_UNKNOWN, SALT_USED, FORGOTTEN = 0, 1, 2, 3, 4
local OTHER_CONTENT, PAST_FORMER_WINDOW, FULL, OVER_QUOTA = 5, 6, 7, 8
local SKEW, MARKER_LIFE, NEVER_ISSUED = 60000, '2592000000', -1
local call, format, max = redis.call, string.format, math.max
local marker_key, windows_key, public_index, app_index = KEYS[1], KEYS[2], KEYS[3], KEYS[4]
local mode, now, known = ARGV[1], tonumber(ARGV[2]), ARGV[3]

local function run_id()
  local info = redis.pcall('INFO', 'server')
  return type(info) == 'string' and info:match('run_id:(%x+)') or '0'
end

local id, born, lost, run = (call('GET', marker_key) or ''):match('^(%d+) (%d+) (%d+) (%x+)$')
born, lost = tonumber(born), tonumber(lost)
local checking = mode == 'check'
local renew, current = checking, (checking or not id) and run_id() or '0'
if not id then
  local time = call('TIME')
  id, born, run, renew = format('%d%06d', time[1], time[2]), now, current, true
  lost = known == '0' and 0 or now
elseif known ~= '0' and known ~= id then
  if checking and born < tonumber(ARGV[5]) then
    -- This Redis was in use while the node used another.
    lost = max(lost, now)
  elseif lost < born then
    -- Whoever made this marker may have taken an emptied Redis for a new one.
    lost, renew = born, true
  end
end
if checking then
  lost = max(lost, tonumber(ARGV[4]))
  -- Another process holds the data now, and may lack the last writes.
  if current ~= '0' and current ~= run then
    lost, run = run == '0' and ARGV[6] == '0' and lost or max(lost, now), current
  elseif current == '0' and ARGV[6] == '1' then
    lost = max(lost, now)
  elseif ARGV[7] ~= '' and ARGV[7] ~= current and lost < tonumber(ARGV[5]) then
    -- This node stayed with the old process after others had left it.
    lost = max(lost, now)
  end
end
if renew then
  call('SET', marker_key, format('%s %d %d %s', id, born, lost, run), 'PX', MARKER_LIFE)
end
if checking then
  call('PEXPIRE', windows_key, MARKER_LIFE)
  return {tonumber(id), lost, current}
end

-- Each length that has been in force, and a moment past every signing time that it was used for.
local window_kind, window = ARGV[7], tonumber(ARGV[8])
local windows = window > 0 and call('GET', windows_key) or ''
local function outlived(signed_at)
  for length, past in windows:gmatch(window_kind .. '(%d+):(%d+) ') do
    length = tonumber(length)
    if length ~= window and signed_at < tonumber(past) and signed_at + length < now then
      return true
    end
  end
end

local forgotten = lost > 0 and tonumber(ARGV[4]) <= lost
local last_claim = 4 + tonumber(ARGV[6])
local entries, newcomers, content_unknown, last_signed = {}, 0, false, nil
for index = 5, last_claim do
  local key, action, expires = KEYS[index], ARGV[2 * index - 1], tonumber(ARGV[2 * index])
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
  elseif not uses and verb == 'u' and outlived(expires - window) then
    return PAST_FORMER_WINDOW
  elseif not uses and verb == 's' then
    return SALT_UNKNOWN
  elseif not uses and verb == 'o' then
    return OTHER_CONTENT
  elseif not uses and verb == 'c' then
    entries[key] = nil
  else
    entry.uses = uses and uses - 1 or NEVER_ISSUED
  end
  if window > 0 and verb ~= 's' then
    last_signed = max(last_signed or 0, expires - window)
  end
  content_unknown = is_content and not uses
  entry.expires = max(entry.expires or 0, expires)
end

local answer, counts = ACCEPTED, {}
for index = last_claim + 1, #KEYS do
  local key = KEYS[index]
  local count = counts[key] or tonumber(call('GET', key) or 0)
  if count >= tonumber(ARGV[2 * index - 1]) then
    answer = OVER_QUOTA + index - last_claim - 1
    break
  end
  counts[key] = count + 1
end
if mode == 'dry' or answer ~= ACCEPTED and mode ~= 'settle' then
  return answer
elseif mode == 'dry-limited' then
  entries, newcomers, last_signed = {}, 0, nil
end
local function live_in(index)
  return call('ZCOUNT', index, ARGV[2], '+inf') + newcomers
end
-- The rule of capacity_for_app. A unit test holds the two to the same figures.
local capacity = tonumber(ARGV[5])
local excess = newcomers > 0 and live_in(public_index) - capacity or 0
if excess > 0 and excess + live_in(app_index) - 1 > math.ceil(capacity / 4) then
  return FULL
end

if last_signed then
  local name = format('%s%d:', window_kind, window)
  if last_signed >= (tonumber(windows:match(name .. '(%d+) ')) or 0) then
    -- Rounded up, so that it changes about once a second.
    local past = format('%s%d ', name, last_signed - last_signed % 1000 + 1000)
    call('SET', windows_key, past .. windows:gsub(name .. '%d+ ', ''), 'PX', MARKER_LIFE)
  end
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
  local indexed = entry.newcomer or entry.stored and call('ZSCORE', public_index, key)
  if indexed then
    for _, index in ipairs({public_index, app_index}) do
      call('ZADD', index, expires, key)
      if call('PTTL', index) < life then
        call('PEXPIRE', index, format('%d', life))
      end
    end
  end
end
if newcomers > 0 then
  for _, index in ipairs({public_index, app_index}) do
    -- A few at a time, so that no call takes long.
    local expired = math.min(call('ZCOUNT', index, '-inf', '(' .. ARGV[2]), 64)
    if expired > 0 then
      call('ZREMRANGEBYRANK', index, 0, expired - 1)
    end
  end
end
if answer == ACCEPTED then
  for index = last_claim + 1, #KEYS do
    local key, life = KEYS[index], life_until(tonumber(ARGV[2 * index]))
    call('SET', key, format('%d', counts[key]), 'PX', format('%d', life))
  end
end
return answer
