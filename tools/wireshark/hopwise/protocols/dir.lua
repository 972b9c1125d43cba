-- DIR's messages.

local import = ...
if type(import) ~= "function" then return end

local steps = import("steps")
local common = import("common")

local hex, cost, counted, group = steps.hex, steps.cost, steps.counted, steps.group

local MAX_HOPS = 30

local stamp_field = steps.declare("uint64", "dir.stamp", "Stamp, us")

local function stamp(cursor)
    local range = cursor:take(6)
    cursor.tree:add(stamp_field, range, range:uint64())
end

local step_field = steps.declare("none", "dir.step", "Step")
local step_layout = {
    hex("dir.node", "Boot id"), cost("dir.link_cost", "Link cost"),
    cost("dir.max_feasible", "Least feasible distance so far"), stamp,
}

local function step(outer)
    local cursor = outer:enter(14, step_field)
    cursor:read(step_layout)
    cursor.tree:append_text(cursor:fill(": $dir.node"))
end

local function room_ahead(cursor)
    return MAX_HOPS + 1 - cursor:last("dir.path_length")
end

local subject = group({ common.origin, common.request_number, common.destination })
local path = counted("dir.path_length", "Path length", MAX_HOPS, step)

return {
    request = {
        info = "for $destination from $origin, hop limit $hop_limit, ahead $dir.ahead",
        subject, common.hop_limit, path,
        counted("dir.ahead_length", "Nodes ahead", room_ahead, hex("dir.ahead", "Boot id ahead")),
    },
    reply = {
        info = "for $destination to $origin, hops $hops",
        subject, hex("dir.holder", "Destination's boot id"), common.hops, common.path_cost,
        cost("dir.feasible", "Feasible distance"), path,
    },
    error = import("protocols/route_error"),
}
