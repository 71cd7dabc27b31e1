-- For wrk: post the first file, and count the replies that are missing or are not the second.
local function read(path) return io.open(path, "rb"):read("*a") end
local threads = {}

function setup(thread) table.insert(threads, thread) end

function init(args)
  wrk.method, wrk.body = "POST", read(args[1])
  expected, wrong = read(args[2]), 0
end

function response(status, headers, body)
  if body ~= expected then wrong = wrong + 1 end
end

function done(summary)
  local errors = summary.errors
  local missing = errors.connect + errors.read + errors.write + errors.timeout
  print(string.format("%f %d", summary.requests / summary.duration * 1e6, threads[1]:get("wrong") + missing))
end
