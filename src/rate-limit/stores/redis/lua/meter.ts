import { EPSILON, KEEP_ALIVE_MS, MAX_TRANSIT_MS } from '../../../limiters/meter';

/** Mirrors limiters/meter.ts. A meter has the `limit` that it was asked for, and a `saved` state. */
export const METER = /* lua */ `
local EPSILON = ${EPSILON}

local function createMeterState(state)
  state.learned, state.coldUntil, state.warmUntil = 0, 0, 0
  return state
end

local function meterSize(meter)
  if meter.limit.size == 0 then return 0 end
  return max(meter.limit.size, meter.saved.learned)
end

local function transitMs(meter, sentAt)
  if sentAt < meter.saved.coldUntil then return min(${MAX_TRANSIT_MS}, meter:periodMs()) end
  return min(${MAX_TRANSIT_MS}, meter:periodMs() / 10)
end

local function book(meter, cost)
  local saved = meter.saved
  if now >= saved.warmUntil then saved.coldUntil = now + min(${MAX_TRANSIT_MS}, meter:periodMs()) end
  saved.warmUntil = now + ${KEEP_ALIVE_MS}
  meter:take(cost, transitMs(meter, now))
end

local function raise(meter, size)
  if size > meter.saved.learned and size < INFINITY then meter.saved.learned = size end
end
`;
