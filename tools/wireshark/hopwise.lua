-- A Wireshark dissector for hopwise's mesh frames (docs/wire.md), and for the records in a node's
-- own captures (docs/captures.md). It is one file, so that installing it is one copy.
--
-- Wireshark has embedded Lua 5.1 to 5.4, and no way to work on bits is common to them all.

local hopwise = Proto("hopwise", "hopwise mesh")
local hopwise_record = Proto("hopwise_record", "hopwise capture record")

local VERSION, OPEN, SEALED = 1, 0, 1
local ENVELOPE_BYTES, TAG_BYTES = 3, 16

local function has(flags, bit)
    return flags % (2 * bit) >= bit
end

---- Expert information

local experts = {}

local function finding(name, text, group, severity)
    group, severity = expert.group[group], expert.severity[severity]
    experts[#experts + 1] = ProtoExpert.new("hopwise." .. name, text, group, severity)
    return experts[#experts]
end

local MALFORMED = finding("malformed", "Malformed", "MALFORMED", "ERROR")
local CUT = finding("cut", "Cut short by the snap length", "UNDECODED", "NOTE")
local UNKNOWN = finding("unknown", "Unknown to this dissector", "UNDECODED", "NOTE")
local PADDED = finding("padded", "Bytes after the frame are ignored", "PROTOCOL", "CHAT")

local function refuse(cause, ...)
    error({ expert = MALFORMED, text = "Malformed: " .. cause:format(...) })
end

---- The cursor: a place in a frame, the tree that fields go to, and the values read so far

local Cursor = {}
Cursor.__index = Cursor

function Cursor.new(tvb, pinfo, tree)
    local cursor = { tvb = tvb, pinfo = pinfo, at = 0, stop = tvb:reported_len(), tree = tree }
    cursor.values, cursor.faults = {}, {}
    return setmetatable(cursor, Cursor)
end

function Cursor:left()
    return self.stop - self.at
end

function Cursor:need(count)
    if count > self:left() then
        refuse("it ends in the middle of a field")
    end
end

function Cursor:peek(count)
    self:need(count)
    if self.at + count > self.tvb:len() then
        error({ expert = CUT, text = "Cut short by the snap length" })
    end
    return self.tvb(self.at, count)
end

function Cursor:take(count)
    local range = self:peek(count)
    self.at = self.at + count
    return range
end

-- As much of the next bytes as was captured, or nil if that is none.
function Cursor:captured(count)
    count = math.min(count, self.tvb:len() - self.at)
    return count > 0 and self.tvb(self.at, count) or nil
end

-- A cursor for the next bytes, with a subtree and values of its own.
function Cursor:enter(count, field)
    self:need(count)
    local tree = self.tree:add(field, self:captured(count) or self:peek(count))
    local inner = Cursor.new(self.tvb, self.pinfo, tree)
    inner.at, inner.stop, inner.faults = self.at, self.at + count, self.faults
    self.at = inner.stop
    return inner
end

-- Turns a fault in the bytes into expert information. A bug in this file stays a Lua error.
function Cursor:try(read, ...)
    local is_whole, fault = pcall(read, self, ...)
    if not is_whole and type(fault) ~= "table" then
        error(fault, 0)
    elseif not is_whole and not self.faults[fault.expert] then
        self.faults[fault.expert] = fault.text
        self.tree:add_proto_expert_info(fault.expert, fault.text)
    end
    return is_whole
end

function Cursor:read(steps)
    for _, step in ipairs(steps) do
        step(self)
    end
end

-- Puts values in place of each $name. A name that a list repeats gives all of its values.
function Cursor:fill(template)
    return (template:gsub("%$([%w_.]*%w)", function(name)
        return table.concat(self.values[name] or { "none" }, " ")
    end))
end

function Cursor:keep(name, value)
    self.values[name] = self.values[name] or {}
    table.insert(self.values[name], value)
    return value
end

function Cursor:last(name)
    return self.values[name][#self.values[name]]
end

---- Steps: each of these declares a field, and gives a function that reads it at a cursor

local fields = {}

local function declare(kind, name, ...)
    fields[#fields + 1] = ProtoField[kind]("hopwise." .. name, ...)
    return fields[#fields]
end

local function number(bytes, name, title, names)
    local field = declare("uint" .. 8 * bytes, name, title, base.DEC, names)
    return function(cursor)
        local range = cursor:take(bytes)
        local item = cursor.tree:add(field, range)
        return cursor:keep(name, bytes == 8 and tostring(range:uint64()) or range:uint()), item
    end
end

local function hex(name, title)
    local field = declare("uint32", name, title, base.HEX)
    return function(cursor)
        local range = cursor:take(4)
        cursor.tree:add(field, range)
        cursor:keep(name, tostring(range:bytes()):lower())
    end
end

-- A number in parts of `whole`, shown also as what it stands for.
local function ratio(name, title, whole, format)
    local read = number(2, name, title)
    return function(cursor)
        local value, item = read(cursor)
        item:append_text(format:format(value / whole))
    end
end

local function cost(name, title)
    return ratio(name, title, 16, " (%.2f hops)")
end

local function bytes(name, title)
    local field = declare("bytes", name, title)
    return function(cursor, count)
        count = count or cursor:left()
        if cursor:captured(count) then
            cursor.tree:add(field, cursor:captured(count))
        end
        if count > 0 then
            cursor:take(count)
        end
    end
end

-- Each of `bits` is a mask, a name and a title.
local function flags(name, bits)
    local field, parts = declare("uint8", name, "Flags", base.HEX), {}
    for place, bit in ipairs(bits) do
        parts[place] = declare("bool", name .. "." .. bit[2], bit[3], 8, nil, bit[1])
    end
    return function(cursor)
        local range = cursor:take(1)
        local item = cursor.tree:add(field, range)
        for _, part in ipairs(parts) do
            item:add(part, range)
        end
        cursor.flags = range:uint()
    end
end

-- A field has one type, so IPv6 addresses get one whose name ends in 6.
local function address(name, title)
    local v4, v6 = declare("ipv4", name, title), declare("ipv6", name .. "6", title)
    return function(cursor)
        local family = cursor.family or cursor:take(1):uint()
        if family ~= 4 and family ~= 6 then
            refuse("address family %d is unknown", family)
        end
        local range = cursor:take(family == 4 and 4 or 16)
        cursor.tree:add(family == 4 and v4 or v6, range)
        cursor:keep(name, tostring(family == 4 and range:ipv4() or range:ipv6()))
        return 8 * range:len()
    end
end

local function when(bit, steps)
    return function(cursor)
        if has(cursor.flags, bit) then
            cursor:read(steps)
        end
    end
end

local function to_the_end(steps)
    return function(cursor)
        while cursor:left() > 0 do
            cursor:read(steps)
        end
    end
end

local function if_room(count, step)
    return function(cursor)
        if cursor:left() >= count then
            step(cursor)
        end
    end
end

local function reserved(cursor)
    cursor:take(1)
end

local undecoded = bytes("undecoded", "Undecoded")

local function unknown(cursor, what, code)
    cursor.tree:add_proto_expert_info(UNKNOWN, ("Unknown %s %d"):format(what, code))
    undecoded(cursor)
end

---- Fields that all protocols share, so that one filter serves them all

local origin = address("origin", "Origin")
local destination = address("destination", "Destination")
local request_number = number(4, "request_number", "Request number")
local hop_limit = number(1, "hop_limit", "Hop limit")
local hops = number(1, "hops", "Hops")
local path_cost = cost("cost", "Cost")

---- Routing protocols, by number. A message is its steps, and its words for the Info column.

local protocols = {}

do
    local label_field = declare("string", "dos.label", "Label")

    -- Labels in use lie near one end of their range or the other.
    local function label_text(range)
        local is_high, distance = range:range(0, 1):uint() >= 0x80, 0
        for at = 0, range:len() - 1 do
            local byte = range:range(at, 1):uint()
            distance = distance * 256 + (is_high and 255 - byte or byte)
            if distance >= 2 ^ 53 then
                return "0x" .. (is_high and "ff" or "00"):rep(16 - range:len())
                    .. tostring(range:bytes()):lower()
            end
        end
        local text = ("%.0f"):format(distance)
        return not is_high and text or distance == 0 and "max" or "max-" .. text
    end

    local function label(cursor)
        local length = cursor:take(1):uint()
        if length < 1 or length > 16 then
            refuse("a label of %d bytes is impossible", length)
        end
        local range = cursor:take(length)
        cursor.tree:add(label_field, range, cursor:keep("dos.label", label_text(range)))
    end

    protocols[1] = {
        name = "DOS",
        request = {
            info = "for $destination from $origin, label $dos.label, hop limit $hop_limit",
            flags("dos.flags", { { 0x01, "ceiling", "Cost to beat" }, { 0x02, "avoid", "Avoid" } }),
            origin, request_number, destination, label, hop_limit, path_cost,
            when(0x01, { cost("dos.ceiling", "Cost to beat") }),
            when(0x02, { hex("dos.avoid", "Neighbour that must ignore this") }),
        },
        reply = {
            info = "for $destination, label $dos.label, hops $hops",
            destination, label, hops, path_cost, number(2, "dos.lifetime", "Lifetime, ms"),
            if_room(4, hex("dos.holder", "Destination's boot id")),
        },
        error = { info = "for $destination", destination },
    }
end

do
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

    protocols[2] = {
        name = "AODV",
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
end

---- Notices

local MAX_SUBJECT_BYTES = 464

local exit = address("exit", "Exit")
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

local function names_of(layouts)
    local names = {}
    for code, layout in pairs(layouts) do
        names[code] = layout.name
    end
    return names
end

local function describe(cursor, name, layout)
    return layout.info and name .. " " .. cursor:fill(layout.info) or name
end

local subject_code = number(1, "notice.subject", "Subject", names_of(subjects))

local function subject(cursor)
    if cursor:left() > MAX_SUBJECT_BYTES then
        refuse("a message is too long to pass on")
    end
    local code = subject_code(cursor)
    local layout = subjects[code] or { name = "subject " .. code }
    cursor:read(layout)
    cursor:keep("subject", describe(cursor, layout.name, layout))
    if not subjects[code] then
        unknown(cursor, "subject", code)
    end
end

---- Control messages, by type. Where there is no layout, the routing protocol has its own.

local messages = {
    { name = "request" },
    { name = "reply" },
    { name = "error" },
    { name = "echo", layout = {} },
    { name = "probe", layout = {} },
    { name = "goodbye", layout = {} },
    { name = "reply_ack" },
    {
        name = "notice",
        layout = {
            info = "$subject",
            hex("notice.origin", "Origin's boot id"), number(4, "notice.number", "Number"),
            hop_limit, path_cost, subject,
        },
    },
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
    cursor:read({ message_type, message_length })
    if not layout then
        cursor:try(unknown, known.name and "protocol" or "type", known.name and frame.protocol or code)
    elseif cursor:try(cursor.read, layout) then
        words = describe(cursor, words, layout)
        cursor:try(undecoded)
    end
    cursor.tree:append_text(": " .. words)
    table.insert(frame.info, words)
end

local function control(cursor, frame)
    sender_name(cursor)
    while cursor:left() > 0 do
        message(cursor, frame)
    end
end

---- Data and traces

local legs = { [0x10] = "outward", [0x11] = "reached", [0x12] = "stopped" }
local trace_field = declare("none", "trace", "Trace")
local trace = {
    number(1, "trace.leg", "Leg", legs), number(4, "trace.number", "Number"), origin, destination,
    to_the_end({
        address("trace.hop", "Hop to"), ratio("trace.quality", "Quality", 655.35, " (%.1f%%)"),
        cost("trace.cost", "Cost"), number(4, "trace.round_trip", "Round trip, us"),
    }),
}

local UNICAST, SEQUENCE, ASKS, ACK, DATA, EXIT, ROUTE, FRAGMENT = 1, 2, 4, 8, 16, 32, 64, 128

local route_length, route = number(1, "route.length", "Route length"), bytes("route", "Route")
local data_header = {
    hop_limit, hex("packet.origin", "Origin's boot id"), number(4, "packet.number", "Packet number"),
    when(EXIT, { exit }),
    when(ROUTE, { function(cursor) route(cursor, (route_length(cursor))) end }),
}
local fragment_offset = number(2, "fragment.offset", "Fragment offset")
local fragment_total = number(2, "fragment.total", "Packet length")
local fragment_bytes = bytes("fragment", "Fragment")

-- Wireshark's own dissectors judge the rest of the packet.
local function check_ip_header(cursor)
    local first = cursor:peek(1)
    local version, words = first:bitfield(0, 4), first:bitfield(4, 4)
    if version == 6 then
        return cursor:need(40)
    end
    local length = version == 4 and cursor:peek(20):range(2, 2):uint()
    if not length or words < 5 or 4 * words > (length > 0 and length or cursor:left()) then
        refuse("its IP header is impossible")
    end
end

local function fragment(cursor, frame)
    local offset, total = fragment_offset(cursor), fragment_total(cursor)
    if offset + cursor:left() > total then
        refuse("a fragment lies outside its packet")
    end
    frame.info[1] = ("%s, fragment of %d bytes at %d of %d"):format(
        frame.info[1], cursor:left(), offset, total)
    if offset == 0 and not legs[cursor:peek(1):uint()] then
        cursor:try(check_ip_header)
    end
    fragment_bytes(cursor)
end

local function data(cursor, frame)
    frame.kind = "data"
    cursor:read(data_header)
    frame.info[1] = cursor:fill("data $packet.origin:$packet.number")
    if has(cursor.flags, EXIT) then
        frame.info[1] = frame.info[1] .. cursor:fill(" by $exit")
    end
    if has(cursor.flags, FRAGMENT) then
        return fragment(cursor, frame)
    end
    local leg = legs[cursor:peek(1):uint()]
    if leg then
        frame.kind = "trace"
        local inner = cursor:enter(cursor:left(), trace_field)
        inner:read(trace)
        frame.info[1] = inner:fill("trace from $origin to $destination, " .. leg .. ", hops $trace.hop")
    else
        frame.packet = cursor:captured(cursor:left())
        check_ip_header(cursor)
        cursor:take(cursor:left())
    end
end

---- The header, the seal and the envelope

local protocol_number = number(1, "protocol", "Routing protocol", names_of(protocols))
local header_flags = flags("flags", {
    { UNICAST, "unicast", "Unicast" }, { SEQUENCE, "sequence", "Sequence" },
    { ASKS, "ack_request", "Acknowledge me" }, { ACK, "ack", "Acknowledgement" },
    { DATA, "data", "Data" }, { EXIT, "exit", "Exit" },
    { ROUTE, "route", "Route" }, { FRAGMENT, "fragment", "Fragment" },
})
local header = {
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

local function open_frame(cursor, frame)
    frame.protocol = protocol_number(cursor)
    header_flags(cursor)
    if not flags_agree(cursor.flags) then
        refuse("flags 0x%02x contradict each other", cursor.flags)
    end
    cursor:read(header)
    if has(cursor.flags, DATA) then
        data(cursor, frame)
    elseif cursor:left() > 0 then
        control(cursor, frame)
    else
        frame.kind = "ack"
        frame.info[1] = has(cursor.flags, ACK) and cursor:fill("ack, next $ack.next") or "ack"
    end
end

local key_id = number(1, "seal.key_id", "Key id")
local nonce = bytes("seal.nonce", "Boot nonce")
local seal_link = number(1, "seal.link", "Sender's link")
local seal_broadcast = declare("bool", "seal.broadcast", "Broadcast", 8, nil, 0x80)
local seal_count = declare("uint64", "seal.count", "Count")
local ciphertext, tag = bytes("seal.ciphertext", "Ciphertext"), bytes("seal.tag", "Tag")

local function sealed_frame(cursor, frame)
    frame.kind = "sealed"
    key_id(cursor)
    nonce(cursor, 12)
    seal_link(cursor)
    local counter = cursor:take(7)
    local high = counter:range(0, 3):uint()
    local count = UInt64.new(counter:range(3, 4):uint(), high % 0x800000)
    cursor.tree:add(seal_broadcast, counter:range(0, 1))
    cursor.tree:add(seal_count, counter, count)
    frame.info[1] = cursor:fill("sealed with key $seal.key_id, ")
        .. (has(high, 0x800000) and "broadcast " or "unicast ") .. tostring(count)
    cursor:need(TAG_BYTES)
    ciphertext(cursor, cursor:left() - TAG_BYTES)
    tag(cursor)
end

local ciphers = { [OPEN] = "none", [SEALED] = "XChaCha20-Poly1305" }
local version_field = declare("uint8", "version", "Version", base.DEC, nil, 0xf0)
local cipher_field = declare("uint8", "cipher", "Cipher", base.DEC, ciphers, 0x0f)
local frame_length = number(2, "length", "Length")
local padding_field = declare("bytes", "padding", "Padding")

local function envelope(cursor, frame)
    local first = cursor:take(1)
    cursor.tree:add(version_field, first)
    cursor.tree:add(cipher_field, first)
    local version, cipher = first:bitfield(0, 4), first:bitfield(4, 4)
    if version ~= VERSION then
        refuse("wire version %d is unknown", version)
    elseif not ciphers[cipher] then
        refuse("cipher %d is unknown", cipher)
    end
    local length = frame_length(cursor)
    if length < ENVELOPE_BYTES or length > cursor.stop then
        refuse("it claims %d bytes, and has %d", length, cursor.stop)
    end
    cursor.stop = length
    cursor:try(cipher == SEALED and sealed_frame or open_frame, frame)
    if length < cursor.tvb:len() then
        cursor.tree:add(padding_field, cursor.tvb(length)):add_proto_expert_info(PADDED)
    end
end

---- Records

local RECORD_VERSION = 1
local json_field = declare("string", "json", "JSON")
local json_dissector = Dissector.get("json")

local function json(cursor)
    cursor:need(1)
    local range = cursor:take(cursor:left())
    local item = cursor.tree:add(json_field, range)
    pcall(json_dissector.call, json_dissector, range:tvb(), cursor.pinfo, item)
    return range:raw()
end

local function station(name, title)
    local mac, ip = declare("ether", name, title), address(name .. ".ip", title)
    local port = number(2, name .. ".port", "Port")
    return function(cursor)
        local length = cursor:take(1):uint()
        if length == 6 then
            cursor.tree:add(mac, cursor:take(6))
        elseif length == 18 then
            cursor.family = 6
            cursor:read({ ip, port })
        elseif length ~= 0 then
            refuse("a station of %d bytes is impossible", length)
        end
    end
end

local statuses = { [0] = "unknown", "acknowledged", "failed" }
local status_code = number(1, "call.status", "Status", statuses)
local change_field = declare("string", "call.change", "Change")
local size, link = number(4, "call.size", "Size"), number(1, "call.link", "Link")
local room, to = number(4, "call.room", "Room"), station("call.to", "To")

local function status(cursor)
    cursor:keep("status", statuses[status_code(cursor)] or statuses[0])
end

local function change(cursor)
    local name = json(cursor):match('"change"%s*:%s*{?%s*"([%w_]+)"') or "unknown"
    cursor.tree:add(change_field, cursor:keep("change", name)):set_generated()
end

local calls = {
    { name = "frame", size, link, station("call.from", "From"), to },
    {
        name = "status", info = "$status",
        link, number(4, "call.frame", "Frame id"), status, number(1, "call.retries", "Retries"),
    },
    { name = "host_packet", size },
    { name = "timers" },
    { name = "poll", room, number(4, "call.sent", "Frames sent") },
    { name = "sent", size, link, to },
    { name = "to_host", size, room },
    { name = "change", info = "$change", change },
}

local call_field = declare("none", "call", "Call")
local call_head = {
    number(1, "call.type", "Type", names_of(calls)), number(2, "call.length", "Length"),
    number(8, "call.clock", "Node's clock, us"),
}

local function call(outer)
    local head = outer:peek(3)
    local code = head:range(0, 1):uint()
    local cursor = outer:enter(3 + head:range(1, 2):uint(), call_field)
    local layout = calls[code] or { name = "type " .. code }
    cursor:read(call_head)
    cursor:read(layout)
    if not calls[code] then
        unknown(cursor, "type", code)
    end
    local words = describe(cursor, layout.name, layout)
    cursor.tree:append_text(": " .. words)
    return words
end

-- A record may hold hundreds, so the Info column counts them.
local function all_calls(cursor, frame)
    local places, counts = {}, {}
    while cursor:left() > 0 do
        local words = call(cursor)
        places[words], counts[words] = places[words] or #frame.info + 1, (counts[words] or 0) + 1
        frame.info[places[words]] = counts[words] .. " " .. words
    end
end

local state = bytes("record.state", "State, as CBOR")
local record_version = number(1, "record.version", "Version")
local record_names = { "start", "state", "calls" }
local record_type = number(1, "record.type", "Type", record_names)

local function record(cursor, frame)
    local version = record_version(cursor)
    if version ~= RECORD_VERSION then
        return unknown(cursor, "version", version)
    end
    local code = record_type(cursor)
    local name = record_names[code]
    if not name then
        return unknown(cursor, "type", code)
    end
    frame.kind = "record"
    if name == "calls" then
        all_calls(cursor, frame)
    else
        frame.info[1] = name
        cursor:read({ name == "start" and json or state })
    end
end

---- Wireshark's side

local kind_field = declare("string", "kind", "Kind")
local ip_dissectors = { [4] = Dissector.get("ip"), [6] = Dissector.get("ipv6") }

local function hand_to_ip(packet, pinfo, root)
    local dissector = ip_dissectors[packet:range(0, 1):bitfield(0, 4)] or Dissector.get("data")
    -- Wireshark shows a fault in the packet by itself, and then raises it here as well.
    pcall(dissector.call, dissector, packet:tvb(), pinfo, root)
end

local function dissector_of(protocol, column, read)
    return function(tvb, pinfo, root)
        local cursor, frame = Cursor.new(tvb, pinfo, root:add(protocol, tvb())), { info = {} }
        cursor:try(read, frame)

        local kind = cursor.faults[MALFORMED] and "malformed" or frame.kind or "other"
        cursor.tree:add(kind_field, kind):set_generated()
        frame.info[#frame.info + 1] = cursor.faults[MALFORMED] or cursor.faults[CUT]
        local info = #frame.info > 0 and table.concat(frame.info, "; ") or kind
        cursor.tree:append_text(", " .. info)
        pinfo.cols.protocol:set(column)
        pinfo.cols.info:set(info)
        if frame.packet then
            pinfo.cols.info:append(" | ")
            pinfo.cols.info:fence()
            hand_to_ip(frame.packet, pinfo, root)
        end
        return tvb:len()
    end
end

local dissect_frame = dissector_of(hopwise, "hopwise", envelope)
hopwise.dissector = dissect_frame
hopwise_record.dissector = dissector_of(hopwise_record, "hopwise record", record)

-- A udp: link has no fixed port. Its datagrams are never padded, so the length tells them apart.
local function looks_like_a_frame(tvb)
    if tvb:len() < ENVELOPE_BYTES + 2 or tvb(1, 2):uint() ~= tvb:reported_len() then
        return false
    end
    local first = tvb(0, 1):uint()
    if first == 16 * VERSION + SEALED then
        return tvb:reported_len() >= 24 + TAG_BYTES
    end
    return first == 16 * VERSION + OPEN and tvb:reported_len() >= 9 and flags_agree(tvb(4, 1):uint())
end

hopwise.fields = fields
hopwise.experts = experts

DissectorTable.get("ethertype"):add(0x88b5, hopwise)
DissectorTable.get("ethertype"):add(0x88b6, hopwise_record)
DissectorTable.get("udp.port"):add_for_decode_as(hopwise)
hopwise:register_heuristic("udp", function(tvb, pinfo, root)
    if not looks_like_a_frame(tvb) then
        return false
    end
    dissect_frame(tvb, pinfo, root)
    return true
end)
