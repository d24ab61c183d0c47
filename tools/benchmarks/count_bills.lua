-- This wrk script counts the responses by status, ordinance and total.
local threads = {}
answers = {}

function setup(thread)
  table.insert(threads, thread)
end

function response(status, headers, body)
  local citation, total = body:match('"citation":"(.-)".*"total":"(.-)"')
  local key = status .. "|" .. tostring(citation) .. "|" .. tostring(total)
  answers[key] = (answers[key] or 0) + 1
end

function done(summary)
  for key, count in pairs(threads[1]:get("answers")) do
    print("ANSWER " .. key .. " " .. count)
  end
  local errors = summary.errors
  print("UNANSWERED " .. errors.connect + errors.read + errors.write + errors.timeout)
end
