-- The `accesskey` checks in nginx: fields, time, signature in eight dialects, channel, path, nonce.
-- luacheck: globals ngx

local byte, concat, sort = string.byte, table.concat, table.sort
local new_table, clear = require("table.new"), require("table.clear")
local bit = require("bit")
local nonces = ngx.shared.nonces
local WINDOW = 300000

-- For each byte, its escape, or false where it stays as it is.
local function dialect(space, bare)
  local escapes = new_table(256, 1)
  for code = 0, 255 do
    local letter = string.char(code)
    local is_bare = letter:find("%w") or bare:find(letter, 1, true)
    escapes[code] = not is_bare and ("%%%02X"):format(code)
  end
  escapes[32] = space
  return escapes
end

local DIALECTS = {
  dialect("%20", "-_.~"), dialect("+", "-_.~"), dialect("+", "-_.*"), dialect("+", "-_."),
  dialect("%20", "-_.~*!'()"), dialect("%20", "-_.~/"), dialect("+", "-_.*!()"), dialect("%20", ""),
}

-- Reused, since nothing here yields.
local names, parts, size = {}, {}, 0

local function add(text)
  size = size + 1
  parts[size] = text
end

local function add_encoded(text, escapes)
  local from = 1
  for at = 1, #text do
    local escape = escapes[byte(text, at)]
    if escape then
      add(text:sub(from, at - 1))
      add(escape)
      from = at + 1
    end
  end
  add(from == 1 and text or text:sub(from))
end

local function same(left, right)
  local difference = 0
  for at = 1, 32 do
    difference = bit.bor(difference, bit.bxor(byte(left, at), byte(right, at)))
  end
  return difference == 0
end

local function is_signed(arguments, signature, secret)
  clear(names)
  for name, value in pairs(arguments) do
    if type(value) ~= "string" then
      return false
    elseif name ~= "signature" then
      names[#names + 1] = name
    end
  end
  sort(names)
  for _, escapes in ipairs(DIALECTS) do
    size = 0
    for _, name in ipairs(names) do
      add_encoded(name, escapes)
      add("=")
      add_encoded(arguments[name], escapes)
      add("&")
    end
    add("key=")
    add(secret)
    if same(ngx.md5(concat(parts, "", 1, size)), signature) then
      return true
    end
  end
  return false
end

local function is_accepted(apps)
  local arguments, truncated = ngx.req.get_uri_args()
  local code, nonce, signature = arguments.AccessKeyId, arguments.nonce, arguments.signature
  local app, time = apps[code], tonumber(arguments.timestamp)
  if truncated or not (app and time and nonce and type(signature) == "string") then
    return false
  end
  local age = ngx.now() * 1000 - time
  return math.abs(age) <= WINDOW
    and #signature == 32
    and is_signed(arguments, signature:lower(), app.secret)
    and arguments.channelId == code
    and ngx.var.uri:sub(1, #app.prefix) == app.prefix
    and nonces:safe_add(code .. ":" .. nonce, true, (WINDOW - age) / 1000 + 1)
end

return function(apps)
  if not is_accepted(apps) then
    local body = '{"code":401,"message":"The request is not rightly signed.","data":null}'
    ngx.status = 401
    ngx.header.content_length = #body
    ngx.print(body)
    return ngx.exit(401)
  end
end
