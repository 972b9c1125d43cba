-- The messages of UIOP, PATH and PRE: AODV's, with a forecast among the extensions of a request or a reply.

local import = ...
if type(import) ~= "function" then return end

local steps = import("steps")
local aodv = import("protocols/aodv")
local extensions = import("protocols/forecast")

local probe_field = steps.declare("bool", "aodv.lifetime_probe", "Lifetime probe")

local function probe(cursor)
    if cursor.is_unicast then
        cursor.tree:add(probe_field, true):set_generated()
    end
    cursor:keep("probe", cursor.is_unicast and " (lifetime probe)" or "")
end

return {
    request = { info = aodv.request.info .. "$probe$forecast", steps.group(aodv.request), probe, extensions },
    reply = { info = aodv.reply.info .. "$forecast", steps.group(aodv.reply), extensions },
    error = aodv.error,
    reply_ack = aodv.reply_ack,
}
