# ns-2's AODV over the radio that `hopwise sim` has by default.
# Usage: ns aodv.tcl MOVEMENT FLOWS.csv TRACE NODES WIDTH HEIGHT SECONDS
lassign $argv movement_path flows_path trace_path node_count width height seconds

proc power_at {metres} {
    set gain [expr {(1.5 / $metres) ** 4}]
    return [expr {[Phy/WirelessPhy set Pt_] * $gain}]
}

proc add_flow {from to start stop rate bytes} {
    global ns_ node_
    set sender [new Agent/UDP]
    set receiver [new Agent/Null]
    $node_($from) attach $sender
    $node_($to) attach $receiver
    $ns_ connect $sender $receiver

    set source [$sender attach-app Traffic/CBR]
    $source set packetSize_ $bytes
    $source set interval_ [expr {1.0 / $rate}]
    $ns_ at $start [list $source start]
    $ns_ at $stop [list $source stop]
}

Phy/WirelessPhy set RXThresh_ [power_at 275]
Phy/WirelessPhy set CSThresh_ [power_at 550]
foreach {setting value} {dataRate_ 2e6 basicRate_ 2e6 RTSThreshold_ 0} {
    Mac/802_11 set $setting $value
}

# By default each packet has room for every protocol's header, and ns-2 is much slower.
remove-all-packet-headers
add-packet-header AODV ARP Flags IP LL Mac RTP

# The movement file speaks of $ns_ and $node_.
set ns_ [new Simulator]
set trace [open $trace_path w]
$ns_ trace-all $trace
set area [new Topography]
$area load_flatgrid $width $height
create-god $node_count

# Only what the figures need is traced.
$ns_ node-config -agentTrace ON -routerTrace ON -macTrace OFF -movementTrace OFF \
    -topoInstance $area -channel [new Channel/WirelessChannel] \
    -propType Propagation/TwoRayGround -antType Antenna/OmniAntenna -phyType Phy/WirelessPhy \
    -macType Mac/802_11 -ifqType Queue/DropTail/PriQueue -ifqLen 50 -llType LL \
    -adhocRouting AODV
for {set id 0} {$id < $node_count} {incr id} {
    set node_($id) [$ns_ node]
}
source $movement_path

set rows [split [string trim [read [open $flows_path]]] \n]
foreach row [lrange $rows 1 end] {
    add_flow {*}[split $row ,]
}

$ns_ at $seconds [list $ns_ halt]
$ns_ run
$ns_ flush-trace
close $trace
