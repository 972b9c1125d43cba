-- The records in a node's own capture.

local import = ...
if type(import) ~= "function" then return end

local faults = import("faults")
local steps = import("steps")

local refuse = faults.refuse
local declare, number, bytes, address = steps.declare, steps.number, steps.bytes, steps.address
local unknown, names_of = steps.unknown, steps.names_of

local RECORD_VERSION = 1
local json_field = declare("string", "json", "JSON")
local json_dissector = Dissector.get("json")

local function json(cursor)
    cursor:need(1)
    local range = cursor:take(cursor:left())
    local item = cursor.tree:add(json_field, range)
    pcall(json_dissector.call, json_dissector, range:tvb(), cursor.pinfo, item)
    return range:raw()
end

local function station(name, title)
    local mac, ip = declare("ether", name, title), address(name .. ".ip", title)
    local port = number(2, name .. ".port", "Port")
    return function(cursor)
        local length = cursor:take(1):uint()
        if length == 6 then
            cursor.tree:add(mac, cursor:take(6))
        elseif length == 18 then
            cursor.family = 6
            cursor:read({ ip, port })
        elseif length ~= 0 then
            refuse("a station of %d bytes is impossible", length)
        end
    end
end

local statuses = { [0] = "unknown", "acknowledged", "failed" }
local status_code = number(1, "call.status", "Status", statuses)
local change_field = declare("string", "call.change", "Change")
local size, link = number(4, "call.size", "Size"), number(1, "call.link", "Link")
local room, to = number(4, "call.room", "Room"), station("call.to", "To")

local function status(cursor)
    cursor:keep("status", statuses[status_code(cursor)] or statuses[0])
end

local function change(cursor)
    local name = json(cursor):match('"change"%s*:%s*{?%s*"([%w_]+)"') or "unknown"
    cursor.tree:add(change_field, cursor:keep("change", name)):set_generated()
end

local calls = {
    { name = "frame", size, link, station("call.from", "From"), to },
    {
        name = "status", info = "$status",
        link, number(4, "call.frame", "Frame id"), status, number(1, "call.retries", "Retries"),
    },
    { name = "host_packet", size },
    { name = "timers" },
    { name = "poll", room, number(4, "call.sent", "Frames sent") },
    { name = "sent", size, link, to },
    { name = "to_host", size, room },
    { name = "change", info = "$change", change },
}

local call_field = declare("none", "call", "Call")
local call_head = {
    number(1, "call.type", "Type", names_of(calls)), number(2, "call.length", "Length"),
    number(8, "call.clock", "Node's clock, us"),
}

local function call(outer)
    local head = outer:peek(3)
    local code = head:range(0, 1):uint()
    local cursor = outer:enter(3 + head:range(1, 2):uint(), call_field)
    local layout = calls[code] or { name = "type " .. code }
    cursor:read(call_head)
    cursor:read(layout)
    if not calls[code] then
        unknown(cursor, "type", code)
    end
    local words = cursor:describe(layout.name, layout)
    cursor.tree:append_text(": " .. words)
    return words
end

-- A record may hold hundreds, so the Info column counts them.
local function all_calls(cursor, frame)
    local places, counts = {}, {}
    while cursor:left() > 0 do
        local words = call(cursor)
        places[words], counts[words] = places[words] or #frame.info + 1, (counts[words] or 0) + 1
        frame.info[places[words]] = counts[words] .. " " .. words
    end
end

local state = bytes("record.state", "State, as CBOR")
local record_version = number(1, "record.version", "Version")
local record_names = { "start", "state", "calls" }
local record_type = number(1, "record.type", "Type", record_names)

return function(cursor, frame)
    local version = record_version(cursor)
    if version ~= RECORD_VERSION then
        return unknown(cursor, "version", version)
    end
    local code = record_type(cursor)
    local name = record_names[code]
    if not name then
        return unknown(cursor, "type", code)
    end
    frame.kind = "record"
    if name == "calls" then
        all_calls(cursor, frame)
    else
        frame.info[1] = name
        cursor:read({ name == "start" and json or state })
    end
end
