-- From Earth-centred axes to latitude, longitude and altitude on WGS 84.

local import = ...
if type(import) ~= "function" then return end

local sin, cos, sqrt = math.sin, math.cos, math.sqrt
-- Lua 5.3 gave its job to atan.
local atan2 = rawget(math, "atan2") or math.atan

local EQUATORIAL, POLAR = 6378137, 6356752.314245
local FOCAL_SQUARED = EQUATORIAL ^ 2 - POLAR ^ 2
-- Distances from the centre: from well under the poles to space above the equator.
local LOWEST, HIGHEST = 6300000, 6500000

-- Takes metres, and gives nothing for a point that is far from the surface. The formula is Bowring's.
return function(x, y, z)
    local radius, from_axis = sqrt(x * x + y * y + z * z), sqrt(x * x + y * y)
    if radius < LOWEST or radius >= HIGHEST then
        return nil
    end
    local reduced = atan2(z * EQUATORIAL, from_axis * POLAR)
    local latitude = atan2(z + FOCAL_SQUARED / POLAR * sin(reduced) ^ 3,
        from_axis - FOCAL_SQUARED / EQUATORIAL * cos(reduced) ^ 3)
    local surface = sqrt(EQUATORIAL ^ 2 - FOCAL_SQUARED * sin(latitude) ^ 2)
    return math.deg(latitude), math.deg(atan2(y, x)), from_axis * cos(latitude) + z * sin(latitude) - surface
end
