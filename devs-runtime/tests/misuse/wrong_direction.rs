include!("common/models.rs");

#[coupled(server.job -> self.done, source.out -> server.done, self.done -> server.job, source.out -> self.job)]
struct Shop {
    source: Source,
    server: Server,
    job: Input<u64>,
    done: Output<u64>,
}
