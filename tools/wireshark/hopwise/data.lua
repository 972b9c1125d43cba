-- The body of a data frame: a packet, a fragment of one, or a trace.

local import = ...
if type(import) ~= "function" then return end

local faults = import("faults")
local steps = import("steps")
local common = import("common")
local header = import("header")
local protocols = import("protocols")

local refuse = faults.refuse
local declare, number, hex, ratio, cost = steps.declare, steps.number, steps.hex, steps.ratio, steps.cost
local bytes, address, when, to_the_end = steps.bytes, steps.address, steps.when, steps.to_the_end
local has = steps.has
local origin, destination, hop_limit = common.origin, common.destination, common.hop_limit
local exit = common.exit

local legs = { [0x10] = "outward", [0x11] = "reached", [0x12] = "stopped" }
local trace_field = declare("none", "trace", "Trace")
local trace = {
    number(1, "trace.leg", "Leg", legs), number(4, "trace.number", "Number"), origin, destination,
    to_the_end({
        address("trace.hop", "Hop to"), ratio("trace.quality", "Quality", 655.35, " (%.1f%%)"),
        cost("trace.cost", "Cost"), number(4, "trace.round_trip", "Round trip, us"),
    }),
}

local route_length, route = number(1, "route.length", "Route length"), declare("bytes", "route", "Route")
local data_header = {
    hop_limit, hex("packet.origin", "Origin's boot id"), number(4, "packet.number", "Packet number"),
    when(header.EXIT, { exit }),
}
local fragment_offset = number(2, "fragment.offset", "Fragment offset")
local fragment_total = number(2, "fragment.total", "Packet length")
local fragment_bytes = bytes("fragment", "Fragment")

-- A fault in it leaves the packet readable.
local function route_data(outer, frame)
    local length, layout = route_length(outer), (protocols[frame.protocol] or {}).data
    if length == 0 then
        return
    end
    local cursor = outer:enter(length, route)
    if layout and cursor:try(cursor.read, layout) then
        frame.info[1] = cursor:describe(frame.info[1], layout)
    end
end

-- Wireshark's own dissectors judge the rest of the packet.
local function check_ip_header(cursor)
    local first = cursor:peek(1)
    local version, words = first:bitfield(0, 4), first:bitfield(4, 4)
    if version == 6 then
        return cursor:need(40)
    end
    local length = version == 4 and cursor:peek(20):range(2, 2):uint()
    if not length or words < 5 or 4 * words > (length > 0 and length or cursor:left()) then
        refuse("its IP header is impossible")
    end
end

local function fragment(cursor, frame)
    local offset, total = fragment_offset(cursor), fragment_total(cursor)
    if offset + cursor:left() > total then
        refuse("a fragment lies outside its packet")
    end
    frame.info[1] = ("%s, fragment of %d bytes at %d of %d"):format(
        frame.info[1], cursor:left(), offset, total)
    if offset == 0 and not legs[cursor:peek(1):uint()] then
        cursor:try(check_ip_header)
    end
    fragment_bytes(cursor)
end

return function(cursor, frame)
    frame.kind = "data"
    cursor:read(data_header)
    frame.info[1] = cursor:fill("data $packet.origin:$packet.number")
    if has(cursor.flags, header.EXIT) then
        frame.info[1] = frame.info[1] .. cursor:fill(" by $exit")
    end
    if has(cursor.flags, header.ROUTE) then
        route_data(cursor, frame)
    end
    if has(cursor.flags, header.FRAGMENT) then
        return fragment(cursor, frame)
    end
    local leg = legs[cursor:peek(1):uint()]
    if leg then
        frame.kind = "trace"
        local inner = cursor:enter(cursor:left(), trace_field)
        inner:read(trace)
        frame.info[1] = inner:fill("trace from $origin to $destination, " .. leg .. ", hops $trace.hop")
    else
        frame.packet = cursor:captured(cursor:left())
        check_ip_header(cursor)
        cursor:take(cursor:left())
    end
end
