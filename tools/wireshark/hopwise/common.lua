-- Fields that all protocols share, so that one filter serves them all.

local import = ...
if type(import) ~= "function" then return end

local steps = import("steps")

local number, cost, address = steps.number, steps.cost, steps.address

return {
    origin = address("origin", "Origin"),
    destination = address("destination", "Destination"),
    exit = address("exit", "Exit"),
    request_number = number(4, "request_number", "Request number"),
    hop_limit = number(1, "hop_limit", "Hop limit"),
    hops = number(1, "hops", "Hops"),
    path_cost = cost("cost", "Cost"),
}
