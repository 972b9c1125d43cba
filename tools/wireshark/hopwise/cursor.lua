-- A place in a frame, the tree that fields go to, and the values read so far.

local import = ...
if type(import) ~= "function" then return end

local faults = import("faults")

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
        faults.refuse("it ends in the middle of a field")
    end
end

function Cursor:peek(count)
    self:need(count)
    if self.at + count > self.tvb:len() then
        error({ expert = faults.CUT, text = "Cut short by the snap length" })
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

-- Turns a fault in the bytes into expert information. A bug in the dissector stays a Lua error.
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

-- A layout's name, followed by its words for the Info column if it has any.
function Cursor:describe(name, layout)
    return layout.info and name .. " " .. self:fill(layout.info) or name
end

return Cursor
