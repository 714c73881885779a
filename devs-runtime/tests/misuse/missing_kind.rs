include!("common/models.rs");

#[coupled(source.out -> server.job)]
struct Shop {
    source: Source,
    server: Server,
}

kinds! { enum Model { atomic: Source; coupled: Shop; messages: u64; } }
