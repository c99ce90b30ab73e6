/*
 * All of the store's Lua. It keeps a log in order and knows nothing of rate limits.
 *
 * A log is one sorted set, so that it expires or is evicted whole. Score -1 is its head, score 0
 * its snapshot, and the entries since the snapshot are scored by their sequence numbers.
 *
 * KEYS[1] is the log. ARGV starts with the caller's position (the id of its snapshot, and the
 * number and first bytes of its last entry) and how long the log is to be kept from now.
 */

/** A snapshot is asked for each time the entries grow by this much. Large ones come less often. */
export const SNAPSHOT_EVERY_BYTES = 128 * 1024;
const SNAPSHOT_AT_LATEST_BYTES = 8 * 1024 * 1024;
/** Entries reach this size only if no snapshot can be written. The log then starts afresh. */
export const MAX_LOG_BYTES = 64 * 1024 * 1024;

const OPEN_LOG = /* lua */ `
local log, snapshotId, seenSeq, seenTag, lifeMs = KEYS[1], ARGV[1], ARGV[2], ARGV[3], ARGV[4]
local time = redis.call('TIME')
local now = time[1] * 1000 + math.floor(time[2] / 1000)

-- A key of another type counts as missing. Any other error ends the script.
local function read(...)
  local reply = redis.pcall(...)
  if type(reply) ~= 'table' or not reply.err then return reply end
  if not reply.err:find('WRONGTYPE') then error(reply) end
end

local function range(from, to) return redis.call('ZRANGEBYSCORE', log, from, to) end

local count = read('ZCARD', log)
local sealed = count and range(-1, -1)[1] or ''
local head = redis.sha1hex(sealed:sub(41)) == sealed:sub(1, 40) and cjson.decode(sealed:sub(41))
if not head or head.count ~= count or head.bytes > ${MAX_LOG_BYTES} then
  if count ~= 0 then redis.call('UNLINK', log) end
  head = nil
end

-- Redis does not undo a script that fails halfway, so each write is first tried to no effect.
-- ZADD leads, because Redis checks its memory limit only at a script's first write.
redis.call('ZADD', log, 'XX', -1, '')
redis.call('ZREM', log, '')
redis.call('PEXPIRE', log, head and math.max(head.expiresAt - now, 1000) or 1)

-- False after a new snapshot, a flush, or a failover that lost the caller's last entry.
local function isOnSameHistory()
  local seen = head.snapshotId == snapshotId and range(seenSeq, seenSeq)[1]
  return seen and seen:sub(1, #seenTag) == seenTag
end

local function saveHead()
  head.expiresAt = math.max(head.expiresAt, now + lifeMs)
  local json = cjson.encode(head)
  redis.call('ZREM', log, sealed)
  redis.call('ZADD', log, -1, redis.sha1hex(json) .. json)
  redis.call('PEXPIRE', log, head.expiresAt - now)
end
`;

/**
 * Appends the entry ARGV[5]. KEYS[2] is version 2's log, and the other KEYS are version 1's, named by
 * the other ARGV, its `ledger` first. Answers in lines: a status, the snapshot if the caller must
 * start from it, and the entries that the caller lacks. With no entry it only shows that it could
 * have written.
 */
export const APPEND = /* lua */ `${OPEN_LOG}
local version1 = KEYS[3] and read('GET', KEYS[3]) and {}
local version2 = not head and read('ZRANGEBYSCORE', KEYS[2], 0, '+inf') or {}
if ARGV[5] == '' then return '' end
head = head or {
  snapshotId = 'none', seq = 0, count = 1, bytes = 0, expiresAt = 0, copied = {},
  everyBytes = ${SNAPSHOT_EVERY_BYTES}, askAt = ${SNAPSHOT_EVERY_BYTES},
}

for index = 3, version1 and #KEYS or 0 do
  local part = ARGV[index + 3]
  if part:sub(1, 7) ~= 'window:' then
    version1[part] = read('GET', KEYS[index]) or nil
  elseif not head.copied[part] then
    head.copied[part] = true
    version1[part] = table.concat(read('ZRANGE', KEYS[index], 0, -1) or {}, ' ')
  end
end

head.seq = head.seq + 1
local entry = string.format('[%d,%d.%03d,', head.seq, now, time[2] % 1000) .. ARGV[5]
  .. ((version1 or version2[1]) and ',' .. cjson.encode({
    version1 = version1 or nil, version2 = version2[1] and version2,
  }) or '') .. ']'
local isCurrent = isOnSameHistory()
redis.call('ZADD', log, head.seq, entry)
head.count, head.bytes = head.count + 1, head.bytes + #entry

local need = 'none'
if head.bytes > head.askAt then
  head.askAt = head.bytes + head.everyBytes
  need = head.bytes > 4 * head.everyBytes and 'overdue' or 'due'
end
saveHead()

local status = cjson.encode({
  snapshotId = head.snapshotId, isCurrent = isCurrent or false, need = need,
  lifeMs = head.expiresAt - now, hasVersion1 = version1 and true or false,
})
local snapshot = not isCurrent and range(0, 0)[1] or ''
local entries = range('(' .. (isCurrent and seenSeq or 0), '+inf')
return status .. '\\n' .. snapshot .. '\\n' .. table.concat(entries, '\\n')
`;

/**
 * Puts the snapshot ARGV[5] in place of the entries up to the caller's position. One that has been
 * overtaken, or is of another history, is dropped, but the log still gets its longer life.
 */
export const COMPACT = /* lua */ `${OPEN_LOG}
if not head then return '' end
if isOnSameHistory() then
  for _, member in ipairs(range(0, seenSeq)) do redis.call('ZREM', log, member) end
  redis.call('ZADD', log, 0, ARGV[5])
  local entries = range('(0', '+inf')
  head.snapshotId, head.count, head.bytes = seenTag, #entries + 2, #table.concat(entries)
  head.everyBytes = math.min(math.max(${SNAPSHOT_EVERY_BYTES}, 4 * #ARGV[5]), ${SNAPSHOT_AT_LATEST_BYTES})
  head.askAt = head.everyBytes
end
saveHead()
return ''
`;
