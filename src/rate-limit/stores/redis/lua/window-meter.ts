import { IDLE_MS } from '../../../ledger/account';

/** Sends that are read at a time. */
const PAGE = 32;

/**
 * Mirrors limiters/window-meter.ts. The sends are a sorted set of `at:cost`, scored by `at`, and
 * their total is kept, so no call reads them all. Old sends are dropped a page at a time: until
 * then they count in `used`, and `waitMs` finds that they are no reason to wait.
 */
export const WINDOW_METER = /* lua */ `
local WindowMeter = {}
WindowMeter.__index = WindowMeter

local function parseSend(member)
  local at, cost = member:match('^(.-):(.*)$')
  return tonumber(at or '') or 0, tonumber(cost or '') or 0
end

function WindowMeter.open(saved, limit)
  local key = keyOf['window:' .. limit.id]
  saved = saved or createMeterState({ used = 0, count = 0 })
  -- The set has expired, or has been evicted or damaged, or the ledger's record has.
  if redis.pcall('ZCARD', key) ~= saved.count then
    redis.call('UNLINK', key)
    saved.used, saved.count = 0, 0
  end
  return setmetatable({ saved = saved, key = key, windowMs = limit.windowMs }, WindowMeter)
end

function WindowMeter:close()
  redis.call('PEXPIRE', self.key, ttl(self.windowMs + ${IDLE_MS}))
end

function WindowMeter:periodMs()
  return self.windowMs
end

function WindowMeter:dropOld()
  local saved, cutoff = self.saved, digits(now - self.windowMs)
  local old = redis.call('ZRANGEBYSCORE', self.key, '-inf', cutoff, 'LIMIT', 0, ${PAGE})
  if #old == 0 then return end
  saved.count = saved.count - redis.call('ZREM', self.key, unpack(old))
  for _, member in ipairs(old) do saved.used = saved.used - select(2, parseSend(member)) end
  if saved.count == 0 then saved.used = 0 end
end

function WindowMeter:waitMs(cost, size)
  if size == 0 then return 0 end
  local excess = self.saved.used + min(cost, size) - size
  local freeAt, first = now, 0
  while excess > EPSILON and first < self.saved.count do
    for _, member in ipairs(redis.call('ZRANGE', self.key, first, first + ${PAGE - 1})) do
      local at, sendCost = parseSend(member)
      excess, freeAt = excess - sendCost, at + self.windowMs
      if excess <= EPSILON then break end
    end
    first = first + ${PAGE}
  end
  return max(0, freeAt - now)
end

-- Takes the send of one millisecond out of the set, and gives its cost.
function WindowMeter:remove(at)
  local member = redis.call('ZRANGEBYSCORE', self.key, digits(at), digits(at))[1]
  if not member then return 0 end
  self.saved.count = self.saved.count - redis.call('ZREM', self.key, member)
  return (select(2, parseSend(member)))
end

function WindowMeter:insert(at, cost)
  local member = digits(at) .. ':' .. digits(cost)
  self.saved.count = self.saved.count + redis.call('ZADD', self.key, digits(at), member)
end

function WindowMeter:add(cost, time)
  if cost <= 0 then return end
  local at = math.ceil(time)
  self:insert(at, self:remove(at) + cost)
  self.saved.used = self.saved.used + cost
end

function WindowMeter:take(cost, delayMs)
  if meterSize(self) == 0 then return end
  self:dropOld()
  self:add(cost, now + delayMs)
end

function WindowMeter:confirm(cost, sentAt, countedAt)
  local bookedAt = math.ceil(sentAt + transitMs(self, sentAt))
  if math.ceil(now) >= bookedAt then return end
  local booked = self:remove(bookedAt)
  local moved = min(cost, booked)
  self.saved.used = self.saved.used - moved
  if booked - moved > EPSILON then self:insert(bookedAt, booked - moved) end
  self:add(moved, countedAt)
end
`;
