-- The extensions that end a request or a reply. Their step keeps a forecast's words as $forecast.

local import = ...
if type(import) ~= "function" then return end

local steps = import("steps")
local locate = import("earth")

local declare, number, has = steps.declare, steps.number, steps.has

local FORECAST, HAS_COURSE, HAS_ALTITUDE = 64, 0x01, 0x02
local UNKNOWN_LIFE, MAX_WAYPOINTS = 0xffffffff, 4

local point_field = declare("none", "forecast.point", "Point")
local axes = {
    declare("int32", "forecast.x", "X, cm"),
    declare("int32", "forecast.y", "Y, cm"),
    declare("int32", "forecast.z", "Z, cm"),
}
local latitude_field = declare("double", "forecast.latitude", "Latitude")
local longitude_field = declare("double", "forecast.longitude", "Longitude")
local altitude_field = declare("double", "forecast.altitude", "Altitude, m")

local function point(outer)
    local cursor, metres = outer:enter(12, point_field), {}
    for axis, field in ipairs(axes) do
        local range = cursor:take(4)
        cursor.tree:add(field, range)
        metres[axis] = range:int() / 100
    end
    local words = ("(%.2f, %.2f, %.2f) m"):format(metres[1], metres[2], metres[3])
    local latitude, longitude, altitude = locate(metres[1], metres[2], metres[3])
    if latitude then
        cursor.tree:add(latitude_field, latitude):set_generated()
        cursor.tree:add(longitude_field, longitude):set_generated()
        words = ("%.6f%s %.6f%s"):format(math.abs(latitude), latitude < 0 and "S" or "N",
            math.abs(longitude), longitude < 0 and "W" or "E")
        if has(outer.flags, HAS_ALTITUDE) then
            cursor.tree:add(altitude_field, altitude):set_generated()
            words = words .. (" %.1f m"):format(altitude)
        end
    end
    cursor.tree:append_text(": " .. words)
    return words
end

local forecast_flags = steps.flags("forecast.flags", {
    { HAS_COURSE, "course", "Has a course" },
    { HAS_ALTITUDE, "altitude", "Knows its altitude" },
})
local known_life = number(4, "forecast.life", "Predicted life, ms")
local min_life = number(2, "forecast.min_life", "Minimum life, s")
local waypoints = steps.counted("forecast.waypoints", "Waypoints", MAX_WAYPOINTS,
    steps.group({ number(4, "forecast.after", "Next point is reached after, ms"), point }))

local function life(cursor)
    if cursor:peek(4):uint() == UNKNOWN_LIFE then
        cursor:take(4)
        return ", no prediction"
    end
    return ", lasts " .. known_life(cursor) .. " ms"
end

-- Gives its words for the Info column.
local function forecast(cursor)
    forecast_flags(cursor)
    local words, least = life(cursor), min_life(cursor)
    if least > 0 then
        words = words .. ", must last " .. least .. " s"
    end
    if not has(cursor.flags, HAS_COURSE) then
        return words .. ", no position"
    end
    words = words .. ", at " .. point(cursor)
    waypoints(cursor)
    return words
end

local extension_field = declare("none", "extension", "Extension")
local extension_type = number(1, "extension.type", "Type", { [FORECAST] = "forecast" })
local extension_length = number(1, "extension.length", "Length")

-- A node reads no further than the first forecast.
local function extensions(outer)
    local words
    while not words and outer:left() > 0 do
        local cursor = outer:enter(2 + outer:peek(2):range(1, 1):uint(), extension_field)
        local code = extension_type(cursor)
        extension_length(cursor)
        if code == FORECAST then
            words = forecast(cursor)
            steps.undecoded(cursor)
        else
            steps.unknown(cursor, "extension", code)
        end
    end
    outer:keep("forecast", words or "")
end

return extensions
