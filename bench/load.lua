-- For wrk with one thread: sends each prepared request once, and ends with a line of JSON.
-- The file holds, for each request, its length on a line and then its bytes.

local worker, file, last

function setup(thread)
  worker = thread
end

function init(arguments)
  file = assert(io.open(arguments[1], "rb"))
  ran_out, refused, last_status = false, 0, 0
end

function request()
  local length = file:read("*l")
  if length then
    last = file:read(tonumber(length))
  else
    ran_out = true
    wrk.thread:stop()
  end
  return last
end

function response(status)
  if status ~= 200 then
    refused, last_status = refused + 1, status
  end
end

function done(summary)
  local errors = summary.errors
  print(string.format(
    '{"answers":%d,"microseconds":%d,"errors":%d,"refused":%d,"status":%d,"ran_out":%s}',
    summary.requests, summary.duration, errors.connect + errors.read + errors.write + errors.timeout,
    worker:get("refused"), worker:get("last_status"), tostring(worker:get("ran_out"))))
end
