import { EPSILON, MAX_TRANSIT_MS } from '../../../limiters/meter';

/** Mirrors limiters/meter.ts. A meter has the `limit` that it was asked for, and a `saved` state. */
export const METER = /* lua */ `
local EPSILON = ${EPSILON}

local function meterSize(meter)
  if meter.limit.size == 0 then return 0 end
  return max(meter.limit.size, meter.saved.learned)
end

local function transitMs(meter)
  return min(${MAX_TRANSIT_MS}, meter:periodMs() / 10)
end

local function raise(meter, size)
  if size > meter.saved.learned and size < INFINITY then meter.saved.learned = size end
end
`;
