-- AODV's messages: those of RFC 3561, each behind a hop limit and an address family.

local import = ...
if type(import) ~= "function" then return end

local steps = import("steps")
local common = import("common")

local number, flags, if_room, reserved = steps.number, steps.flags, steps.if_room, steps.reserved
local has = steps.has
local origin, destination, request_number = common.origin, common.destination, common.request_number
local hop_limit, hops = common.hop_limit, common.hops

local family = number(1, "aodv.family", "Address family")
local rfc_type = number(1, "aodv.type", "RFC 3561 type")
local count = number(1, "aodv.count", "Destinations")
local sequence = number(4, "aodv.sequence", "Destination's sequence number")

local function head(cursor)
    hop_limit(cursor)
    cursor.family = family(cursor)
    rfc_type(cursor)
end

-- With the flag that calls it unknown, the field means nothing.
local function wanted_sequence(cursor)
    if has(cursor.flags, 0x08) then
        cursor:take(4)
    else
        sequence(cursor)
    end
end

local function unreachable(cursor)
    for _ = 1, math.max(1, (count(cursor))) do
        cursor:read({ destination, sequence })
    end
end

return {
    request = {
        info = "for $destination from $origin, hops $hops, hop limit $hop_limit",
        head,
        flags("aodv.request", {
            { 0x20, "gratuitous", "Gratuitous reply" },
            { 0x10, "destination_only", "Destination only" },
            { 0x08, "unknown_sequence", "Unknown sequence number" },
        }),
        reserved, hops, request_number, destination, wanted_sequence,
        origin, number(4, "aodv.origin_sequence", "Origin's sequence number"),
    },
    reply = {
        info = "for $destination to $origin, sequence $aodv.sequence, hops $hops",
        head, flags("aodv.reply", { { 0x40, "wants_ack", "Acknowledgement required" } }),
        reserved, hops, destination, sequence, origin, number(4, "aodv.lifetime", "Lifetime, ms"),
    },
    error = {
        info = "for $destination",
        head, flags("aodv.error", { { 0x80, "no_delete", "No delete" } }), reserved, unreachable,
    },
    reply_ack = { if_room(4, function(cursor) cursor:read({ head, reserved }) end) },
}
