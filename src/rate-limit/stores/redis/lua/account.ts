import { BLIND_BURST, IDLE_MS, PROBE_HOLD_MS, UNKNOWN_LIMIT } from '../../../ledger/account';

/** Mirrors ledger/account.ts. */
export const ACCOUNT = /* lua */ `
local function createAccount()
  return {
    sent = 0, settled = 0, inFlight = 0, countedFrom = now, lastSentAt = now, usedAt = now,
    answered = false, pausedUntil = 0, pauseOrdered = false, pace = createPace(),
  }
end

local function accountExpiresAt(account)
  local resetAt = account.budget and account.budget.resetAt or 0
  return max(account.usedAt, account.pausedUntil, resetAt, account.pace.nextAt) + ${IDLE_MS}
end

local function wait(reason, waitMs, ordered)
  return { reason = reason, waitMs = waitMs, orderedMs = ordered and waitMs or nil }
end

local function pauseWait(account)
  local waitMs = account.pausedUntil - now
  if waitMs <= 0 then return nil end
  return wait('pause', waitMs, account.pauseOrdered)
end

local function budgetWait(account, cost)
  local budget, inFlight = account.budget, account.inFlight
  if not budget or budget.left - inFlight >= cost then return nil end
  local waitMs = budget.resetAt - now
  if waitMs > 0 then
    local ordered = budget.resetSource ~= 'none' and (inFlight == 0 or budget.left < cost)
    return wait('budget', waitMs, ordered)
  end
  local holdMs = account.lastSentAt + ${PROBE_HOLD_MS} - now
  if inFlight > 0 and holdMs > 0 then return wait('probe', holdMs) end
  return nil
end

local function coldWait(account)
  local coldUntil, inFlight = account.coldUntil or now, account.inFlight
  if account.budget or now >= coldUntil then return nil end
  local full = inFlight > 0
  if account.answered then full = inFlight >= ${BLIND_BURST} end
  if full then return wait('probe', coldUntil - now) end
  return nil
end

local function paceWait(pace)
  if pace.intervalMs > 0 and pace.nextAt > now then return wait('pace', pace.nextAt - now) end
  return nil
end

local function accountWait(account, claim)
  return pauseWait(account)
    or budgetWait(account, claim.cost)
    or (claim.probe and coldWait(account))
    or paceWait(account.pace)
end

local function startProbe(account, budget)
  if budget.probe == 'sent' and account.inFlight > 0 then
    budget.probe = 'overdue'
    budget.left = budget.limit or ${UNKNOWN_LIMIT}
    budget.resetAt = now + budget.windowMs
    budget.resetSource = 'none'
    return
  end
  if account.inFlight > 0 then account.countedFrom = now end
  account.inFlight = 0
  budget.probe = 'sent'
  budget.left = 0
end

local function admit(account, cost)
  local budget = account.budget
  if budget and budget.left - account.inFlight < cost and now >= budget.resetAt then
    startProbe(account, budget)
  end
  paceSend(account.pace, cost, now - account.lastSentAt)
  account.coldUntil = account.coldUntil or now + ${PROBE_HOLD_MS}
  account.sent = account.sent + cost
  account.inFlight = account.inFlight + cost
  account.lastSentAt, account.usedAt = now, now
  return { sent = account.sent, settled = account.settled }
end

local function flightOf(account, cost, sentAt, mark, overlapped)
  return {
    cost = cost, sentAt = sentAt, mark = mark, overlapped = overlapped, inFlight = account.inFlight,
  }
end

local function land(account, cost, sentAt, mark)
  if sentAt >= account.countedFrom then
    account.inFlight = max(0, math.floor((account.inFlight - cost) * 1e6 + 0.5) / 1e6)
  end
  local overlapped = max(0, account.settled - mark.settled)
  account.settled = account.settled + cost
  return flightOf(account, cost, sentAt, min(mark.sent, account.sent), overlapped)
end

local function strayFlight(account, cost, sentAt)
  local budget = account.budget
  local alone = not budget or budget.lastReadAt <= sentAt
  local overlapped = (alone or sentAt >= budget.resetAt) and 0 or ${UNKNOWN_LIMIT}
  account.sent = account.sent + cost
  account.settled = account.settled + cost
  return flightOf(account, cost, sentAt, account.sent, overlapped)
end

local function charge(account, cost)
  local budget = account.budget
  if not budget then return end
  budget.left = budget.left - cost
  budget.leftWithoutRefill = budget.leftWithoutRefill - cost
end

local function markCold(account)
  account.coldUntil = nil
  account.answered = false
end

local function dropBudget(account)
  account.budget = nil
  account.coldUntil = now + ${PROBE_HOLD_MS}
end

local function learnRefusal(account, reading, refusal, flight)
  local ordered = not refusal.backoffMs
  if now + refusal.pauseMs > account.pausedUntil then
    account.pausedUntil = now + refusal.pauseMs
    account.pauseOrdered = ordered
  end
  local resumeAt, budget = account.pausedUntil, account.budget
  local spent = budget and reading and reading.remaining < flight.cost
  if spent and (refusal.pauseMs > 0 or not budget.padReset) then
    budget.resetAt = resumeAt
    budget.resetSource = ordered and 'header' or 'none'
    budget.openedBy = account.sent
  end
  if not spent or not ordered then
    paceRefusal(account.pace, refusal, flight, account.sent, resumeAt)
  end
end

local function learn(account, answer, flight)
  local reading, refusal, budget = answer.reading, answer.refusal, account.budget
  local wasProbe = budget and budget.probe == 'sent' and flight.sentAt >= budget.resetAt
  account.answered = true
  account.usedAt = now
  if wasProbe and refusal then doubtReset(budget, refusal) end

  if reading then
    account.budget = applyReading(budget, reading, flight)
  elseif wasProbe and not refusal then
    dropBudget(account)
  else
    charge(account, flight.cost)
  end

  if refusal then
    learnRefusal(account, reading, refusal, flight)
  else
    paceAcceptance(account.pace, flight, account.sent - flight.mark + flight.cost)
  end
end
`;
