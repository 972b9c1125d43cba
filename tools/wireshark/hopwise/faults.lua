-- What can be wrong with a frame, as expert information.

local import = ...
if type(import) ~= "function" then return end

local faults = { experts = {} }

local function finding(name, text, group, severity)
    local found = ProtoExpert.new("hopwise." .. name, text, expert.group[group], expert.severity[severity])
    table.insert(faults.experts, found)
    return found
end

faults.MALFORMED = finding("malformed", "Malformed", "MALFORMED", "ERROR")
faults.CUT = finding("cut", "Cut short by the snap length", "UNDECODED", "NOTE")
faults.UNKNOWN = finding("unknown", "Unknown to this dissector", "UNDECODED", "NOTE")
faults.PADDED = finding("padded", "Bytes after the frame are ignored", "PROTOCOL", "CHAT")

function faults.refuse(cause, ...)
    error({ expert = faults.MALFORMED, text = "Malformed: " .. cause:format(...) })
end

return faults
