include!("common/models.rs");

#[coupled(source.out -> server.note, server.done -> self.done => |job| job)]
struct Shop {
    source: Source,
    server: Server,
    done: Output<f64>,
}
