-- The messages of DSR and EDSR, and what their packets carry.

local import = ...
if type(import) ~= "function" then return end

local faults = import("faults")
local steps = import("steps")
local common = import("common")
local source_route = import("protocols/source_route")

local number, when, has = steps.number, steps.when, steps.has

local BLACK, WHITE, BROKEN_LINK, DIRTY = 0x01, 0x02, 0x10, 0x20

local function one_colour(cursor)
    if has(cursor.flags, BLACK) and has(cursor.flags, WHITE) then
        faults.refuse("flags 0x%02x contradict each other", cursor.flags)
    end
end

local head = steps.group({
    steps.flags("dsr.flags", {
        { BLACK, "black", "Black" }, { WHITE, "white", "White" },
        { 0x04, "any_colour", "Any cached route will do" }, { 0x08, "destination_only", "Destination only" },
        { BROKEN_LINK, "broken_link", "Broken link" }, { DIRTY, "dirty", "Dirty" },
    }),
    common.origin, common.request_number, common.destination, one_colour,
})

local route_length = number(1, "dsr.route_length", "Route length")
local link_end = steps.address("dsr.broken_link", "End of the broken link")
local salvages = number(1, "dsr.salvages", "Salvages")

local function route(cursor)
    source_route(cursor, (route_length(cursor)))
end

return {
    request = {
        info = "for $destination from $origin, hop limit $hop_limit, route $dsr.node",
        head, common.hop_limit, when(BROKEN_LINK, { link_end, link_end }), route,
    },
    reply = {
        info = "for $destination to $origin, route $dsr.node",
        head, when(DIRTY, { number(4, "dsr.dirty", "Dirty for, ms") }), route,
    },
    error = { info = "for $destination, route $dsr.node", common.destination, route },
    data = {
        info = "along $dsr.node",
        salvages, function(cursor) source_route(cursor, cursor:left()) end,
    },
}
