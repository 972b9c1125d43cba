-- The routing protocols, by their number in the header. Each has a name, and a file with its messages and
-- perhaps the route data of its packets. Each of those is a list of steps, with words for the Info column.

local import = ...
if type(import) ~= "function" then return end

local function protocol(name, file)
    return setmetatable({ name = name }, { __index = import("protocols/" .. file) })
end

return {
    [1] = protocol("DOS", "dos"),
    [2] = protocol("AODV", "aodv"),
    [3] = protocol("DSLR", "sequenced"),
    [4] = protocol("SLR", "sequenced"),
    [5] = protocol("LSR", "sequenced"),
    [6] = protocol("LSR-D", "sequenced"),
    [7] = protocol("LSR-D-LR", "sequenced"),
    [8] = protocol("DIR", "dir"),
    [9] = protocol("DSR", "dsr"),
    [10] = protocol("EDSR", "dsr"),
    [11] = protocol("UIOP", "predictive"),
    [12] = protocol("PATH", "predictive"),
    [13] = protocol("PRE", "predictive"),
}
