-- The layout of a notice, which is the same under every routing protocol.

local import = ...
if type(import) ~= "function" then return end

local faults = import("faults")
local steps = import("steps")
local common = import("common")

local refuse = faults.refuse
local number, hex, address, to_the_end = steps.number, steps.hex, steps.address, steps.to_the_end
local unknown, names_of = steps.unknown, steps.names_of
local hop_limit, path_cost, exit = common.hop_limit, common.path_cost, common.exit

local MAX_SUBJECT_BYTES = 464

local edition = hex("notice.edition", "Edition")
local claimed = address("notice.address", "Address")
local prefix_address = address("notice.prefix", "Prefix")
local prefix_length = number(1, "notice.prefix_length", "Prefix length")

local function prefix(cursor)
    local bits, length = prefix_address(cursor), prefix_length(cursor)
    if length > bits then
        refuse("a prefix of %d bits is impossible", length)
    end
    cursor:keep("prefixes", cursor:last("notice.prefix") .. "/" .. length)
end

local subjects = {
    { name = "query", to_the_end({ edition }) },
    {
        name = "offer", info = "of $prefixes by $exit",
        exit, edition, number(1, "notice.total", "Prefixes in all"), to_the_end({ prefix }),
    },
    { name = "inquiry", info = "about $notice.address", claimed },
    { name = "roll_call" },
    { name = "claim", info = "to $notice.address", to_the_end({ claimed }) },
    { name = "dispute", info = "over $notice.address", claimed, hex("notice.rival", "Rival's boot id") },
}

local subject_code = number(1, "notice.subject", "Subject", names_of(subjects))

local function subject(cursor)
    if cursor:left() > MAX_SUBJECT_BYTES then
        refuse("a message is too long to pass on")
    end
    local code = subject_code(cursor)
    local layout = subjects[code] or { name = "subject " .. code }
    cursor:read(layout)
    cursor:keep("subject", cursor:describe(layout.name, layout))
    if not subjects[code] then
        unknown(cursor, "subject", code)
    end
end

return {
    info = "$subject",
    hex("notice.origin", "Origin's boot id"), number(4, "notice.number", "Number"),
    hop_limit, path_cost, subject,
}
