/** Mirrors ledger/ledger.ts. Each account is a key of its own, so Redis does the sweeping. */
export const LEDGER = /* lua */ `
-- Those that this exchange has opened, and will write back.
local accounts, meters = {}, {}

local function accountFor(name)
  local account = accounts[name] or readRecord('account:' .. name)
  if not account or accountExpiresAt(account) <= now then account = createAccount() end
  accounts[name] = account
  return account
end

local function meterFor(limit)
  local id, kind = limit.id, limit.windowMs and WindowMeter or TokenMeter
  local meter = meters[id] or kind.open(shared.meters[id], limit)
  meter.limit = limit
  meters[id], shared.meters[id] = meter, meter.saved
  return meter
end

local function includes(list, wanted)
  for _, item in ipairs(list) do
    if item == wanted then return true end
  end
  return false
end

local function longer(hold, bucket, other)
  if hold and hold.waitMs >= other.waitMs then return hold end
  other.bucket = bucket
  return other
end

local function limitHold(limits, cost)
  local hold
  for _, limit in ipairs(limits) do
    local meter = meterFor(limit)
    local waitMs = meter:waitMs(cost, limit.ratchet and meterSize(meter) or limit.size)
    if waitMs > 0 then hold = longer(hold, limit.bucket, wait('limit', waitMs)) end
  end
  return hold
end

local function record(claim)
  for _, limit in ipairs(claim.limits) do book(meterFor(limit), claim.cost) end
  local marks = {}
  for index, name in ipairs(claim.budgets) do marks[index] = admit(accountFor(name), claim.cost) end
  return { sentAt = now, marks = marks }
end

local function decide(claim)
  local hold = limitHold(claim.limits, claim.cost)
  for _, bucket in ipairs(claim.budgets) do
    local other = accountWait(accountFor(bucket), claim)
    if other then hold = longer(hold, bucket, other) end
  end
  return hold or record(claim)
end

local function settle(claim, ticket, answer)
  local cost = claim.cost
  local expected = ticket and answer and includes(claim.budgets, answer.bucket)
  if ticket then
    for _, limit in ipairs(claim.limits) do
      local countedAt = answer and answer.enforces == limit.bucket and ticket.sentAt or now
      meterFor(limit):confirm(cost, ticket.sentAt, countedAt)
    end
    for index, name in ipairs(claim.budgets) do
      local account = accountFor(name)
      local flight = land(account, cost, ticket.sentAt, ticket.marks[index])
      if not answer then
        charge(account, cost)
      elseif expected then
        learn(account, name == answer.bucket and answer or {}, flight)
      else
        markCold(account)
      end
    end
  end
  if answer and not expected and (answer.reading or answer.refusal) then
    local account = accountFor(answer.bucket)
    learn(account, answer, strayFlight(account, cost, now - answer.flightMs))
  end
  if answer and answer.raise then raise(meterFor(answer.raise.limit), answer.raise.size) end
end
`;
