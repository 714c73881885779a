# The same network in ns-2 alone, on a fixed schedule: ns alone.tcl TRACE SEED JITTER
# It prints the energy that each node has left.

lassign $argv trace seed jitter
set places {0 0  60 13  0 38  27 52  62 43  56 93  86 31  50 24}
set schedule {
    0 0.1 5.1        4 192.3 205.4     2 359.2 365.7
    0 395.1 405.1    4 592.3 605.4     2 759.2 765.7
    0 795.1 805.1    4 992.3 1005.4    2 1159.2 1165.7
}

set ns [new Simulator]
$defaultRNG seed $seed
$ns trace-all [open $trace w]
set topography [new Topography]
$topography load_flatgrid 100 100
create-god 8
$ns node-config -adhocRouting DumbAgent -llType LL -macType Mac/802_11 -ifqType Queue/DropTail/PriQueue \
    -ifqLen 50 -antType Antenna/OmniAntenna -propType Propagation/TwoRayGround -phyType Phy/WirelessPhy \
    -channel [new Channel/WirelessChannel] -topoInstance $topography -initialEnergy 100.0 \
    -energyModel EnergyModel -agentTrace ON -routerTrace ON -macTrace OFF -movementTrace OFF

foreach {x y} $places {
    set made [$ns node]
    $made random-motion 0
    $made set X_ $x
    $made set Y_ $y
    $made set Z_ 0
    lappend nodes $made
}

foreach {number start stop} $schedule {
    if {![info exists cbr($number)]} {
        set sender [new Agent/UDP]
        set sink [new Agent/Null]
        $ns attach-agent [lindex $nodes $number] $sender
        $ns attach-agent [lindex $nodes end] $sink
        $ns connect $sender $sink
        set cbr($number) [new Application/Traffic/CBR]
        $cbr($number) set packetSize_ 512
        $cbr($number) set interval_ 0.1
        $cbr($number) set random_ $jitter
        $cbr($number) attach-agent $sender
    }
    $ns at $start "$cbr($number) start"
    $ns at $stop "$cbr($number) stop"
}

$ns at 1170 {
    foreach each $nodes {
        puts "\nenergy [$each energy]"
    }
    $ns flush-trace
    exit 0
}
$ns run
