-- The header of an open frame, and the flags that say which parts follow it.

local import = ...
if type(import) ~= "function" then return end

local faults = import("faults")
local steps = import("steps")
local protocols = import("protocols")

local refuse = faults.refuse
local number, hex, flags, when, has = steps.number, steps.hex, steps.flags, steps.when, steps.has
local names_of = steps.names_of

local UNICAST, SEQUENCE, ASKS, ACK, DATA, EXIT, ROUTE, FRAGMENT = 1, 2, 4, 8, 16, 32, 64, 128

local protocol_number = number(1, "protocol", "Routing protocol", names_of(protocols))
local header_flags = flags("flags", {
    { UNICAST, "unicast", "Unicast" }, { SEQUENCE, "sequence", "Sequence" },
    { ASKS, "ack_request", "Acknowledge me" }, { ACK, "ack", "Acknowledgement" },
    { DATA, "data", "Data" }, { EXIT, "exit", "Exit" },
    { ROUTE, "route", "Route" }, { FRAGMENT, "fragment", "Fragment" },
})
local parts = {
    hex("sender", "Sender's boot id"),
    when(UNICAST, { hex("receiver", "Receiver's boot id") }),
    when(SEQUENCE, { number(2, "sequence", "Sequence number") }),
    when(ASKS, {
        number(1, "ack_request.unsettled", "Earlier frames still tried"),
        number(1, "ack_request.may_wait", "Acknowledgement may wait, ms"),
        number(2, "ack_request.clock", "Sender's clock, ticks of 128 us"),
    }),
    when(ACK, {
        number(2, "ack.next", "First missing number"), hex("ack.beyond", "Arrived beyond it"),
        number(2, "ack.clock", "Clock of the latest frame heard"),
    }),
}

local needs = {
    [SEQUENCE] = UNICAST, [ACK] = UNICAST, [ASKS] = SEQUENCE, [DATA] = SEQUENCE,
    [EXIT] = DATA, [ROUTE] = DATA, [FRAGMENT] = DATA,
}

local function flags_agree(value)
    for flag, needed in pairs(needs) do
        if has(value, flag) and not has(value, needed) then
            return false
        end
    end
    return true
end

-- Gives the number of the routing protocol, and leaves the flags in the cursor.
local function read(cursor)
    local protocol = protocol_number(cursor)
    header_flags(cursor)
    if not flags_agree(cursor.flags) then
        refuse("flags 0x%02x contradict each other", cursor.flags)
    end
    cursor:read(parts)
    return protocol
end

return {
    read = read, flags_agree = flags_agree, ACK = ACK, DATA = DATA, EXIT = EXIT, ROUTE = ROUTE,
    FRAGMENT = FRAGMENT, UNICAST = UNICAST,
}
