include!("common/models.rs");

kinds! { enum Model { atomic: Server; messages: u64; } }
