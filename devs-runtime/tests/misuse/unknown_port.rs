include!("common/models.rs");

#[coupled(source.out -> server.jbo, server.done -> self.dnoe)]
struct Shop {
    source: Source,
    server: Server,
    done: Output<u64>,
}
