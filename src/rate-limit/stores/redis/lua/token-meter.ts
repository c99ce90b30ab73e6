/** Mirrors limiters/token-meter.ts. */
export const TOKEN_METER = /* lua */ `
local TokenMeter = {}
TokenMeter.__index = TokenMeter

function TokenMeter.open(saved)
  saved = saved or createMeterState({ spent = 0, asOf = 0 })
  return setmetatable({ saved = saved }, TokenMeter)
end

-- All of its state is in the ledger's record.
function TokenMeter:close() end

function TokenMeter:msPerToken()
  return 1000 / self.limit.refillPerSecond
end

function TokenMeter:periodMs()
  return self.limit.size * self:msPerToken()
end

function TokenMeter:used()
  return max(0, self.saved.spent - max(0, now - self.saved.asOf) / self:msPerToken())
end

function TokenMeter:waitMs(cost, size)
  local excess = self:used() + min(cost, size) - size
  if size == 0 or excess <= EPSILON then return 0 end
  return max(0, self.saved.asOf - now) + excess * self:msPerToken()
end

function TokenMeter:take(cost, delayMs)
  if meterSize(self) == 0 then return end
  local used = self:used()
  self.saved.asOf = used <= EPSILON and now + delayMs or max(self.saved.asOf, now)
  self.saved.spent = used + cost
end

function TokenMeter:confirm()
  self.saved.asOf = min(self.saved.asOf, now)
end
`;
