-- A Wireshark dissector for hopwise's mesh frames (docs/wire.md), and for the records in a node's
-- own captures (docs/captures.md). This file loads the others, and deals with Wireshark.

local folder = debug.getinfo(1, "S").source:match("^@?(.*[/\\])") or ""
local loaded = {}

-- Wireshark runs every file in a plugin folder, so the others do nothing unless they are given this
-- function. With `require`, they would share their names with the modules of every other plugin.
local function import(name)
    loaded[name] = loaded[name] or assert(loadfile(folder .. name .. ".lua"))(import)
    return loaded[name]
end

local Cursor = import("cursor")
local faults = import("faults")
local frames = import("frames")
local record = import("records")
local steps = import("steps")

local hopwise = Proto("hopwise", "hopwise mesh")
local hopwise_record = Proto("hopwise_record", "hopwise capture record")

local kind_field = steps.declare("string", "kind", "Kind")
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

        local kind = cursor.faults[faults.MALFORMED] and "malformed" or frame.kind or "other"
        cursor.tree:add(kind_field, kind):set_generated()
        frame.info[#frame.info + 1] = cursor.faults[faults.MALFORMED] or cursor.faults[faults.CUT]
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

local dissect_frame = dissector_of(hopwise, "hopwise", frames.read)
hopwise.dissector = dissect_frame
hopwise_record.dissector = dissector_of(hopwise_record, "hopwise record", record)

hopwise.fields = steps.fields
hopwise.experts = faults.experts

DissectorTable.get("ethertype"):add(0x88b5, hopwise)
DissectorTable.get("ethertype"):add(0x88b6, hopwise_record)
DissectorTable.get("udp.port"):add_for_decode_as(hopwise)
hopwise:register_heuristic("udp", function(tvb, pinfo, root)
    if not frames.looks_like_a_frame(tvb) then
        return false
    end
    dissect_frame(tvb, pinfo, root)
    return true
end)
