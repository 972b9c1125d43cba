-- Only what every version of Lua has, and the part of Wireshark's API that the dissector uses.
std = "min"
read_globals = {
    "Address", "base", "Dissector", "DissectorTable", "expert", "Proto", "ProtoExpert", "ProtoField",
    "UInt64",
}
max_line_length = 110
