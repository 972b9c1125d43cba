-- The routing protocols, by their number in the header. Each gives its name and its messages. A message
-- is a list of steps, with its words for the Info column.

local import = ...
if type(import) ~= "function" then return end

return {
    [1] = import("protocols/dos"),
    [2] = import("protocols/aodv"),
}
