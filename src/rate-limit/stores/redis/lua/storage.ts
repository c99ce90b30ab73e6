/** Even an endless pause leaves no key for ever. */
const MAX_TTL_MS = 400 * 86_400_000;

/** The script's input, its records and its clock. A record is a SHA-1 followed by its JSON. */
export const STORAGE = /* lua */ `
local exchange = decode(ARGV[1])
local keyOf = {}
for index, part in ipairs(exchange.parts) do keyOf[part] = KEYS[index] end

-- A damaged record, or a key of another type, counts as missing and is written over.
local function readRecord(part)
  local text = redis.pcall('GET', keyOf[part])
  if type(text) ~= 'string' then return nil end
  local json = text:sub(41)
  if redis.sha1hex(json) ~= text:sub(1, 40) then return nil end
  return decode(json)
end

local function ttl(ms)
  return digits(min(math.ceil(ms), ${MAX_TTL_MS}))
end

local function writeRecord(part, record, lifeMs)
  if lifeMs <= 0 then return redis.call('DEL', keyOf[part]) end
  local json = encode(record)
  redis.call('SET', keyOf[part], redis.sha1hex(json) .. json, 'PX', ttl(lifeMs))
end

local time = redis.call('TIME')
local redisNow = time[1] * 1000 + time[2] / 1000
local shared = readRecord('ledger')
if not shared or shared.expiresAt <= redisNow + shared.aheadMs then
  shared = { now = redisNow, aheadMs = 0, expiresAt = 0, meters = {} }
end
-- When Redis's clock is set back, or a replica takes over, time goes on from where it was.
shared.aheadMs = max(shared.aheadMs, shared.now - redisNow)
shared.now = redisNow + shared.aheadMs
local now = shared.now
`;
