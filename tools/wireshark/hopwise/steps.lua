-- The pieces that layouts are made of. A step is a function that reads at a cursor, and most of these
-- declare a field and give the step that reads it.

local import = ...
if type(import) ~= "function" then return end

local faults = import("faults")

-- Wireshark has embedded Lua 5.1 to 5.4, and no way to work on bits is common to them all.
local function has(flags, bit)
    return flags % (2 * bit) >= bit
end

local fields = {}

local function declare(kind, name, ...)
    fields[#fields + 1] = ProtoField[kind]("hopwise." .. name, ...)
    return fields[#fields]
end

local function number(bytes, name, title, names)
    local field = declare("uint" .. 8 * bytes, name, title, base.DEC, names)
    return function(cursor)
        local range = cursor:take(bytes)
        local item = cursor.tree:add(field, range)
        return cursor:keep(name, bytes == 8 and tostring(range:uint64()) or range:uint()), item
    end
end

local function hex(name, title)
    local field = declare("uint32", name, title, base.HEX)
    return function(cursor)
        local range = cursor:take(4)
        cursor.tree:add(field, range)
        cursor:keep(name, tostring(range:bytes()):lower())
    end
end

-- A number in parts of `whole`, shown also as what it stands for.
local function ratio(name, title, whole, format)
    local read = number(2, name, title)
    return function(cursor)
        local value, item = read(cursor)
        item:append_text(format:format(value / whole))
    end
end

local function cost(name, title)
    return ratio(name, title, 16, " (%.2f hops)")
end

local function bytes(name, title)
    local field = declare("bytes", name, title)
    return function(cursor, count)
        count = count or cursor:left()
        if cursor:captured(count) then
            cursor.tree:add(field, cursor:captured(count))
        end
        if count > 0 then
            cursor:take(count)
        end
    end
end

-- Each of `bits` is a mask, a name and a title.
local function flags(name, bits)
    local field, parts = declare("uint8", name, "Flags", base.HEX), {}
    for place, bit in ipairs(bits) do
        parts[place] = declare("bool", name .. "." .. bit[2], bit[3], 8, nil, bit[1])
    end
    return function(cursor)
        local range = cursor:take(1)
        local item = cursor.tree:add(field, range)
        for _, part in ipairs(parts) do
            item:add(part, range)
        end
        cursor.flags = range:uint()
    end
end

-- A field has one type, so IPv6 addresses get one whose name ends in 6.
local function address(name, title)
    local v4, v6 = declare("ipv4", name, title), declare("ipv6", name .. "6", title)
    return function(cursor)
        local family = cursor.family or cursor:take(1):uint()
        if family ~= 4 and family ~= 6 then
            faults.refuse("address family %d is unknown", family)
        end
        local range = cursor:take(family == 4 and 4 or 16)
        cursor.tree:add(family == 4 and v4 or v6, range)
        cursor:keep(name, tostring(family == 4 and range:ipv4() or range:ipv6()))
        return 8 * range:len()
    end
end

local function when(bit, steps)
    return function(cursor)
        if has(cursor.flags, bit) then
            cursor:read(steps)
        end
    end
end

local function to_the_end(steps)
    return function(cursor)
        while cursor:left() > 0 do
            cursor:read(steps)
        end
    end
end

local function group(steps)
    return function(cursor)
        cursor:read(steps)
    end
end

-- A count and so many items. `limit` is a number, or a function of the cursor.
local function counted(name, title, limit, item)
    local read_count = number(1, name, title)
    return function(cursor)
        local count = read_count(cursor)
        if count > (type(limit) == "function" and limit(cursor) or limit) then
            faults.refuse("a message is too long to pass on")
        end
        for _ = 1, count do
            item(cursor)
        end
    end
end

local function if_room(count, step)
    return function(cursor)
        if cursor:left() >= count then
            step(cursor)
        end
    end
end

local function reserved(cursor)
    cursor:take(1)
end

local undecoded = bytes("undecoded", "Undecoded")

local function unknown(cursor, what, code)
    cursor.tree:add_proto_expert_info(faults.UNKNOWN, ("Unknown %s %d"):format(what, code))
    undecoded(cursor)
end

local function names_of(layouts)
    local names = {}
    for code, layout in pairs(layouts) do
        names[code] = layout.name
    end
    return names
end

return {
    fields = fields, declare = declare, number = number, hex = hex, ratio = ratio, cost = cost,
    bytes = bytes, flags = flags, address = address, when = when, to_the_end = to_the_end,
    if_room = if_room, reserved = reserved, undecoded = undecoded, unknown = unknown, has = has,
    names_of = names_of, group = group, counted = counted,
}
