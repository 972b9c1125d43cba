-- A source route. Each node's name leaves out the leading bytes that the one before has too.

local import = ...
if type(import) ~= "function" then return end

local faults = import("faults")
local steps = import("steps")

local refuse, declare = faults.refuse, steps.declare

local MAX_NODES, MAX_BYTES, IPV6 = 33, 236, 0x80

local route_field = declare("none", "dsr.route", "Source route")
local node_fields = { [4] = declare("ipv4", "dsr.node", "Node"), [16] = declare("ipv6", "dsr.node6", "Node") }

-- Takes and gives sixteen bytes, of which a name is the last four or all.
local function read_name(cursor, previous)
    local head = cursor:peek(1):uint()
    local size, written = head >= IPV6 and 16 or 4, head % IPV6
    if written > size then
        refuse("a field of form 0x%02x is unknown", head)
    end
    local range = cursor:take(1 + written)
    return previous:sub(1, 16 - written) .. range:raw():sub(2), size, range
end

local function as_address(name)
    if #name == 4 then
        return Address.ip(("%d.%d.%d.%d"):format(name:byte(1, 4)))
    end
    return Address.ipv6(("%02x%02x:"):rep(8):format(name:byte(1, 16)):sub(1, -2))
end

-- The limit is on the shortest way to write a route, and not on the way that it was written.
local function shortest(name, previous)
    local shared = 0
    while #name == #previous and shared < #name and name:byte(shared + 1) == previous:byte(shared + 1) do
        shared = shared + 1
    end
    return 1 + #name - shared
end

return function(outer, length)
    local cursor = length > 0 and outer:enter(length, route_field) or refuse("a source route is empty")
    local whole, previous, seen, nodes, total = ("\0"):rep(16), "", {}, 0, 0
    while cursor:left() > 0 do
        local size, range
        whole, size, range = read_name(cursor, whole)
        local name = whole:sub(-size)
        local address = as_address(name)
        cursor.tree:add(node_fields[size], range, address)
        outer:keep("dsr.node", tostring(address))
        nodes, total = nodes + 1, total + shortest(name, previous)
        if seen[name] or nodes > MAX_NODES or total > MAX_BYTES then
            refuse("a source route is too long, or names a node twice")
        end
        seen[name], previous = true, name
    end
    cursor.tree:append_text(outer:fill(": $dsr.node"))
end
