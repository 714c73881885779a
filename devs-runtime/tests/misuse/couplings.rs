include!("common/models.rs");

#[coupled(
    suorce.out -> server.job,
    source[0].out -> server.job,
    source.out -> servers.job,
    self.job -> self.done,
    source.out -> server.job,
    source.out -> server.job,
    for i in 0..self.servers.len() {}
)]
struct Shop {
    source: Source,
    server: Server,
    servers: Vec<Server>,
    job: Input<u64>,
    done: Output<u64>,
}

#[coupled(server.done -> done)]
struct Stall {
    server: Server,
    done: Output<u64>,
}
