include!("common/models.rs");

#[derive(Default)]
struct Socket;

#[derive(Atomic)]
#[devs(nmae = "Odd")]
struct Odd {
    #[devs(parma)]
    rate: f64,
    #[devs(retain)]
    job: Input<u64>,
    ask: FeedThrough<u64>,
    #[devs(name = "rate")]
    speed: f64,
    socket: Socket,
    #[devs(carry)]
    count: u64,
}

#[derive(Control)]
struct Meddler {
    elsewhere: Target<u64>,
}

#[rules]
impl Meddler {
    #[every(frist = 1.0)]
    fn tick(&mut self, _: &mut Steering) {}

    #[message]
    fn pass(&mut self) {}
}
