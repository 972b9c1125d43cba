-- The route error of DIR and of the source-sequenced protocols.

local import = ...
if type(import) ~= "function" then return end

local steps = import("steps")
local common = import("common")

local MAX_DESTINATIONS = 25

return {
    info = "for $destination",
    steps.flags("error.flags", { { 0x01, "broken_link", "Broken link" } }),
    steps.when(0x01, {
        steps.hex("error.finder", "Boot id of the node that found the break"),
        steps.hex("error.lost", "Boot id of the neighbour that it lost"),
    }),
    steps.counted("error.count", "Destinations", MAX_DESTINATIONS, common.destination),
}
