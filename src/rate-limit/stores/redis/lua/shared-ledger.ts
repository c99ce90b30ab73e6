import { IDLE_MS, PROBE_HOLD_MS } from '../../../ledger/account';
import { FIRST_RECHECK_MS } from '../../../ledger/shared-ledger';

/** Mirrors ledger/shared-ledger.ts, and ends the script with the verdicts as JSON. */
export const SHARED_LEDGER = /* lua */ `
local function isHeldBy(claim, hold)
  if hold.reason ~= 'limit' then return includes(claim.budgets, hold.bucket) end
  for _, limit in ipairs(claim.limits) do
    if limit.bucket == hold.bucket then return true end
  end
  return false
end

local function recheckMs(claim, hold)
  local soonest = INFINITY
  if hold.reason == 'pause' or hold.reason == 'pace' then return soonest end
  for _, name in ipairs(claim.budgets) do
    local account = accountFor(name)
    local ageMs = now - account.lastSentAt
    if account.inFlight > 0 and ageMs < ${PROBE_HOLD_MS} then
      soonest = min(soonest, max(${FIRST_RECHECK_MS}, ageMs))
    end
  end
  return soonest
end

local holds = {}

local function verdictOn(claim)
  for _, hold in ipairs(holds) do
    if isHeldBy(claim, hold) then return hold end
  end
  local verdict = decide(claim)
  if verdict.waitMs then
    verdict.waitMs = min(verdict.waitMs, recheckMs(claim, verdict))
    holds[#holds + 1] = verdict
  end
  return verdict
end

local function extendLife(claim)
  for _, limit in ipairs(claim.limits) do
    local periodMs = limit.windowMs or meterSize(meterFor(limit)) * 1000 / limit.refillPerSecond
    shared.expiresAt = max(shared.expiresAt, now + periodMs + ${IDLE_MS})
  end
end

local verdicts = {}
for _, each in ipairs(exchange.settlements) do settle(each.claim, each.ticket, each.answer) end
for index, claim in ipairs(exchange.claims) do verdicts[index] = verdictOn(claim) end

for _, claim in ipairs(exchange.claims) do extendLife(claim) end
for _, each in ipairs(exchange.settlements) do extendLife(each.claim) end
for name, account in pairs(accounts) do
  local expiresAt = accountExpiresAt(account)
  shared.expiresAt = max(shared.expiresAt, expiresAt)
  writeRecord('account:' .. name, account, expiresAt - now)
end
for _, meter in pairs(meters) do meter:close() end
writeRecord('ledger', shared, shared.expiresAt - now)

return encode(verdicts)
`;
