-- The messages of DSLR, SLR, LSR, LSR-D and LSR-D-LR.

local import = ...
if type(import) ~= "function" then return end

local faults = import("faults")
local steps = import("steps")
local common = import("common")

local declare, number, counted, group = steps.declare, steps.number, steps.counted, steps.group

local MAX_TRAIL, MAX_COMMON_LABELS = 32, 8

-- As text, so that one filter matches both the boot id and the number.
local function label(name, title)
    local field = declare("string", name, title)
    return function(cursor)
        local range = cursor:take(10)
        local text = tostring(range:range(0, 4):bytes()):lower() .. ":" .. tostring(range:range(4):uint64())
        cursor.tree:add(field, range, cursor:keep(name, text))
    end
end

local function by_form(name, title, names, layouts)
    local form = number(1, name, title, names)
    return function(cursor)
        local code = form(cursor)
        cursor:read(layouts[code] or faults.refuse("a field of form 0x%02x is unknown", code))
    end
end

local computation = group({
    common.origin, common.destination, label("sequenced.source_label", "Source's label"),
    counted("sequenced.trail_length", "Trail length", MAX_TRAIL, label("sequenced.trail", "Relay's label")),
})
local wanted, offered = label("sequenced.wanted", "Wanted"), label("sequenced.offered", "Offered")
local distance = steps.cost("sequenced.distance", "Distance")

return {
    request = {
        info = "for $destination from $origin, label $sequenced.source_label, hop limit $hop_limit",
        common.hop_limit, computation,
        by_form("sequenced.wants", "Wants", { [0] = "the destination", "labels", "a fresher label" }, {
            [0] = {},
            { counted("sequenced.wanted_count", "Labels wanted", MAX_COMMON_LABELS, wanted) },
            { wanted, distance },
        }),
    },
    reply = {
        info = "for $destination to $origin, label $sequenced.source_label, hops $hops",
        steps.flags("sequenced.flags", { { 0x01, "from_destination", "From the destination" } }),
        common.hops, common.path_cost, computation,
        by_form("sequenced.offers", "Offers", { [0] = "no label", "the receiver's label", "its own label" }, {
            [0] = {}, { offered }, { offered, distance },
        }),
    },
    error = import("protocols/route_error"),
}
