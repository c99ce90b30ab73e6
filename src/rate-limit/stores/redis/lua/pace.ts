import {
  FIRST_INTERVAL_CAP_MS,
  LINEAR_GAIN,
  MAX_SLOWDOWN,
  MIN_INTERVAL_MS,
  MIN_SLOWDOWN,
  QUADRATIC_GAIN,
  RUN_GAP_MS,
  TIMER_SLACK_MS,
} from '../../../ledger/pace';

/** Mirrors ledger/pace.ts. */
export const PACE = /* lua */ `
local function createPace()
  return {
    intervalMs = 0, minMs = 0, maxMs = 0, nextAt = 0, runStart = 0,
    passed = 0, streak = 0, slowdowns = 0, slowedAt = -1,
  }
end

local function currentIntervalMs(pace)
  local streak = pace.streak
  return pace.intervalMs / math.exp(streak * (${LINEAR_GAIN} + streak * ${QUADRATIC_GAIN}))
end

local function paceSend(pace, cost, idleMs)
  if pace.intervalMs > 0 then
    local dueAt = max(pace.nextAt, now - ${TIMER_SLACK_MS})
    pace.runStart = pace.runStart + (dueAt - pace.nextAt)
    pace.nextAt = dueAt + cost * currentIntervalMs(pace)
  elseif idleMs > ${RUN_GAP_MS} or pace.passed <= 0 then
    pace.runStart = now
    pace.passed = 0
  end
  pace.passed = pace.passed + cost
end

local function paceAcceptance(pace, flight, sentSince)
  if flight.mark <= pace.slowedAt then return end
  pace.slowdowns = 0
  if pace.intervalMs == 0 then return end
  if pace.streak == 0 then
    pace.runStart = flight.sentAt
    pace.passed = sentSince
  end
  pace.streak = pace.streak + 1 / max(1, flight.overlapped / 4)
  if currentIntervalMs(pace) < ${MIN_INTERVAL_MS} then pace.intervalMs = 0 end
end

local function paceRefusal(pace, refusal, flight, sent, resumeAt)
  local backoffMs = refusal.backoffMs
  pace.passed = pace.passed - flight.cost
  if flight.mark > pace.slowedAt then
    local current = currentIntervalMs(pace)
    local named = backoffMs and INFINITY or current + refusal.pauseMs
    local unnamed = backoffMs and current * ${MAX_SLOWDOWN} or INFINITY
    pace.maxMs = min(named, current > 0 and unnamed or ${FIRST_INTERVAL_CAP_MS})
    pace.minMs = current * ${MIN_SLOWDOWN}
    pace.slowedAt = sent
    pace.streak = 0
    pace.slowdowns = pace.slowdowns + 1
  end
  local measured = pace.passed > 0 and (resumeAt - pace.runStart) / pace.passed or INFINITY
  pace.intervalMs = min(max(measured, pace.minMs), pace.maxMs)
  pace.nextAt = max(resumeAt, now + min(pace.intervalMs, backoffMs or 0))
end
`;
