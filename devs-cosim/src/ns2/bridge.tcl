# The ns-2 side of the bridge. It arrives on standard input, and so does each later command.

set ns [new Simulator]

# What a script may change.
array set val {
    chan Channel/WirelessChannel
    prop Propagation/TwoRayGround
    netif Phy/WirelessPhy
    mac Mac/802_11
    ifq Queue/DropTail/PriQueue
    ll LL
    ant Antenna/OmniAntenna
    ifqlen 50
    rp DumbAgent
    engmodel EnergyModel
    initeng 100.0
    options {}
}

proc configure_nodes {count width height} {
    global ns val
    set topography [new Topography]
    $topography load_flatgrid $width $height
    create-god $count
    eval [list $ns node-config -adhocRouting $val(rp) -llType $val(ll) -macType $val(mac) \
        -ifqType $val(ifq) -ifqLen $val(ifqlen) -antType $val(ant) -propType $val(prop) \
        -phyType $val(netif) -channel [new $val(chan)] -topoInstance $topography \
        -initialEnergy $val(initeng) -energyModel $val(engmodel) \
        -agentTrace ON -routerTrace ON -macTrace OFF -movementTrace OFF] $val(options)
}

proc make_node {number x y} {
    set made [$::ns node]
    $made random-motion 0
    $made set X_ $x
    $made set Y_ $y
    $made set Z_ 0
    return $made
}

proc after_nodes {} {}

# ns's own messages share the pipe, and may not have ended their line.
proc devs_say {args} {
    puts "\n@devs [join $args]"
}

proc devs_text {hexadecimal} {
    encoding convertfrom utf-8 [binary format H* $hexadecimal]
}

proc devs_try {script} {
    if {[catch {uplevel #0 $script} cause]} {
        devs_say error [string map {\n " "} $cause]
        flush stdout
        exit 1
    }
}

proc devs_open {seed trace script width height places} {
    global ns node defaultRNG
    $defaultRNG seed $seed
    $ns trace-all [open [devs_text $trace] w]
    uplevel #0 [devs_text $script]
    configure_nodes [expr {[llength $places] / 2}] $width $height
    set number 0
    foreach {x y} $places {
        set node($number) [make_node $number $x $y]
        incr number
    }
    after_nodes
    # Only the first run may be `$ns run`, which resets the clock.
    $ns at 0 "$ns halt"
    $ns run
}

proc devs_at {time script} {
    $::ns at [expr {$time > [$::ns now] ? $time : [$::ns now]}] [list devs_try $script]
}

# ns adds a delay to its clock, and that hits `time` exactly only from half of it onwards.
proc devs_plan_halt {time} {
    global ns devs_halt
    if {[$ns now] < $time / 2} {
        set devs_halt [devs_at [expr {$time * 0.75}] [list devs_plan_halt $time]]
    } else {
        set devs_halt [devs_at $time {set devs_halt {}; $ns halt}]
    }
}

proc devs_advance {time} {
    global ns devs_halt
    devs_plan_halt $time
    [$ns set scheduler_] resume
    if {$devs_halt eq ""} {
        devs_say reached
    } else {
        $ns cancel $devs_halt
        devs_say stopped [$ns now]
    }
    flush stdout
}

proc devs_report {args} {
    eval devs_say $args
    $::ns halt
}

# A pair of connected agents. They never split a packet.
proc devs_connect {from to receiver} {
    global ns node
    set sender [new Agent/UDP]
    $sender set packetSize_ 65535
    $ns attach-agent $node($from) $sender
    $ns attach-agent $node($to) $receiver
    $ns connect $sender $receiver
    return $sender
}

# The 802.11 of ns counts a frame's microseconds in 16 bits, and loses a longer one without a word.
proc devs_check_size {from size} {
    if {![catch {$::node($from) set mac_(0)} mac] && [$mac info class] eq "Mac/802_11"} {
        set most [expr {int([$mac set dataRate_] * 0.064 / 8)}]
        if {$size > $most} {
            error "802.11 at this data rate carries at most $most bytes in a packet, not $size"
        }
    }
}

Class Agent/UDP/Devs -superclass Agent/UDP
Agent/UDP/Devs instproc process_data {size id} {
    devs_report packet $id
}

proc devs_send {id from to size} {
    global devs_senders
    devs_check_size $from $size
    if {![info exists devs_senders($from,$to)]} {
        set devs_senders($from,$to) [devs_connect $from $to [new Agent/UDP/Devs]]
    }
    $devs_senders($from,$to) send $size $id
}

Class Application/Devs -superclass Application
Application/Devs instproc recv {size} {
    devs_report flow [$self set flow_]
}

proc devs_start {flow from to size interval jitter} {
    global devs_flows
    devs_check_size $from $size
    if {![info exists devs_flows($flow)]} {
        set receiver [new Agent/Null]
        set devs_flows($flow) [new Application/Traffic/CBR]
        $devs_flows($flow) attach-agent [devs_connect $from $to $receiver]
        set listener [new Application/Devs]
        $listener set flow_ $flow
        $listener attach-agent $receiver
        $listener start
    }
    $devs_flows($flow) set packetSize_ $size
    $devs_flows($flow) set interval_ $interval
    $devs_flows($flow) set random_ $jitter
    $devs_flows($flow) start
}

proc devs_stop {flow} {
    $::devs_flows($flow) stop
}

proc devs_measure {number} {
    if {[catch {$::node($number) energy} joules]} {
        error "node $number has no energy model"
    }
    devs_report energy $number $joules
}

proc devs_close {} {
    $::ns flush-trace
    exit 0
}
