include!("common/models.rs");

#[derive(Atomic)]
struct Mirror {
    #[devs(respond = reflect, sends(out))]
    ask: FeedThrough<u64>,
    out: Output<u64>,
}

impl Mirror {
    fn reflect(&self, value: u64, _: &Context, out: &mut impl Outbox<Self>) {
        out.send(Self::OUT, value);
    }
}

#[coupled(source.out -> left.ask, left.out -> right.ask, right.out -> left.ask)]
struct Hall {
    source: Source,
    left: Mirror,
    right: Mirror,
}
