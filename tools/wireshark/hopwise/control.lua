-- The body of a control frame: its sender's address, and messages.

local import = ...
if type(import) ~= "function" then return end

local steps = import("steps")
local header = import("header")
local protocols = import("protocols")
local notice = import("notices")

local declare, number, address, undecoded = steps.declare, steps.number, steps.address, steps.undecoded
local unknown, names_of = steps.unknown, steps.names_of

-- By type. Where there is no layout, the routing protocol has its own.
local messages = {
    { name = "request" },
    { name = "reply" },
    { name = "error" },
    { name = "echo", layout = {} },
    { name = "probe", layout = {} },
    { name = "goodbye", layout = {} },
    { name = "reply_ack" },
    { name = "notice", layout = notice },
}

local message_field = declare("none", "message", "Message")
local message_type = number(1, "message.type", "Type", names_of(messages))
local message_length = number(2, "message.length", "Length")
local sender_name = address("name", "Sender's address")

local function message(outer, frame)
    local head = outer:peek(3)
    local code, length = head:range(0, 1):uint(), head:range(1, 2):uint()
    local known = messages[code] or {}
    local layout = known.layout or (protocols[frame.protocol] or {})[known.name]
    local words = known.name or "type " .. code
    frame.kind = frame.kind or known.name

    local cursor = outer:enter(3 + length, message_field)
    cursor.is_unicast = steps.has(outer.flags, header.UNICAST)
    cursor:read({ message_type, message_length })
    if not layout then
        cursor:try(unknown, known.name and "protocol" or "type", known.name and frame.protocol or code)
    elseif cursor:try(cursor.read, layout) then
        words = cursor:describe(words, layout)
        cursor:try(undecoded)
    end
    cursor.tree:append_text(": " .. words)
    table.insert(frame.info, words)
end

return function(cursor, frame)
    sender_name(cursor)
    while cursor:left() > 0 do
        message(cursor, frame)
    end
end
