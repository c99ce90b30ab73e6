/** cjson writes only 14 digits, refuses infinity, writes `{}` for `[]`, and reads null as true. */
export const JSON_CODEC = /* lua */ `
local function digits(number)
  if math.abs(number) == INFINITY then return number > 0 and '1e999' or '-1e999' end
  return string.format('%.17g', number)
end

local function encode(value)
  if type(value) == 'number' then return digits(value) end
  if type(value) ~= 'table' then return cjson.encode(value) end
  local items = {}
  if value[1] ~= nil or next(value) == nil then
    for index, item in ipairs(value) do items[index] = encode(item) end
    return '[' .. table.concat(items, ',') .. ']'
  end
  for name, item in pairs(value) do
    items[#items + 1] = cjson.encode(name) .. ':' .. encode(item)
  end
  return '{' .. table.concat(items, ',') .. '}'
end

local function dropNulls(value)
  for name, item in pairs(value) do
    if item == cjson.null then
      value[name] = nil
    elseif type(item) == 'table' then
      dropNulls(item)
    end
  end
  return value
end

local function decode(text)
  return dropNulls(cjson.decode(text))
end
`;
