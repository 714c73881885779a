use Mode::*;

type Pace = Mode;

fn speed_of(mode: Mode) -> usize {
    match mode { Fast => 100, other => other as usize }
}

fn is_high(gear: Gear) -> bool {
    use Gear::*;
    gear == Fast
}
