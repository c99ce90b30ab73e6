import { ROUNDING_MS } from '../../../ledger/budget';

/** Mirrors ledger/budget.ts. Where there is no `previous` budget, it is an empty table. */
export const BUDGET = /* lua */ `
local function slidingResetAt(reading, flight, previous)
  if previous.probe ~= 'sent' or reading.remaining > 0 or (reading.limit or 0) <= flight.cost then
    return nil
  end
  local at = previous.lastReadAt + reading.windowMs
  if at > flight.sentAt then return at end
  return nil
end

local function nextTokenMs(reading, flight, previous)
  local remaining, limit, resetInMs = reading.remaining, reading.limit or 0, reading.resetInMs or 0
  local waitMs = reading.refillMs
  if previous.distrustWindow then
    local shownMs = limit > remaining and resetInMs * flight.cost / (limit - remaining) or 0
    waitMs = max(shownMs, waitMs + (previous.shortfallMs or 0))
  end
  if resetInMs == 0 then return waitMs end
  return min(waitMs, resetInMs)
end

local function estimateReset(reading, flight, previous)
  local remaining, limit, windowMs = reading.remaining, reading.limit, reading.windowMs
  local resetInMs, resetSlackMs = reading.resetInMs, reading.resetSlackMs
  if (reading.refillMs or 0) ~= 0 then
    return now + nextTokenMs(reading, flight, previous), 'none'
  end
  local trusted = not previous.distrustWindow
  local slidingAt = trusted and slidingResetAt(reading, flight, previous)
  local reckonedAt = slidingAt or now + windowMs
  if not resetInMs then return reckonedAt + (previous.shortfallMs or 0), 'none' end

  local headerAt = now + resetInMs
  local earliest = (slidingAt and flight.sentAt or now) + resetInMs - resetSlackMs
  if trusted and reckonedAt > earliest and reckonedAt < headerAt then
    return reckonedAt, 'window'
  end
  if resetSlackMs == 0 then return headerAt, 'header' end
  local openedWindow = limit and remaining + flight.cost >= limit
  local shortMs = now + windowMs - headerAt
  if openedWindow and shortMs >= 0 and shortMs <= ${ROUNDING_MS} then
    return now + windowMs, 'header'
  end
  if previous.padReset or (remaining == 0 and resetInMs == 0) then
    return headerAt + ${ROUNDING_MS}, 'header'
  end
  return headerAt, 'header'
end

local function contradicts(budget, reading, flight)
  local resetInMs = reading.resetInMs
  if not resetInMs then return reading.limit ~= budget.limit end
  return budget.resetSource == 'none'
    or budget.resetAt < flight.sentAt + resetInMs - reading.resetSlackMs
    or budget.resetAt > now + resetInMs + 2 * ${ROUNDING_MS}
end

local function openPeriod(left, reading, flight, previous)
  local resetAt, resetSource = estimateReset(reading, flight, previous)
  return {
    left = left,
    leftWithoutRefill = reading.remaining,
    limit = reading.limit,
    windowMs = reading.windowMs,
    resetAt = resetAt,
    resetSource = resetSource,
    openedBy = flight.mark,
    lastReadAt = now,
    distrustWindow = previous.distrustWindow,
    padReset = previous.padReset,
    shortfallMs = previous.shortfallMs,
  }
end

local function applyReading(budget, reading, flight)
  local remaining = reading.remaining
  local cost, overlapped, inFlight = flight.cost, flight.overlapped, flight.inFlight
  if not budget then return openPeriod(remaining, reading, flight, {}) end

  local isEarlier = flight.mark < budget.openedBy
  if isEarlier and remaining < budget.left - cost - inFlight then return budget end

  local certain = overlapped == 0 and remaining or remaining - overlapped - inFlight
  local left = max(min(budget.left, remaining), certain)
  budget.leftWithoutRefill = budget.leftWithoutRefill - cost
  local opens = flight.sentAt >= budget.resetAt
    or budget.probe == 'overdue'
    or left > budget.leftWithoutRefill
    or (remaining <= left and contradicts(budget, reading, flight))
  if opens and not isEarlier then return openPeriod(left, reading, flight, budget) end
  budget.left = left
  budget.lastReadAt = now
  return budget
end

local function doubtReset(budget, refusal)
  if budget.resetSource == 'header' then
    budget.padReset = true
  else
    budget.distrustWindow = true
  end
  if budget.resetSource == 'none' then
    budget.shortfallMs = max(budget.shortfallMs or 0, refusal.pauseMs)
  end
end
`;
