include!("common/models.rs");

#[derive(Atomic)]
struct Idle {}

kinds! { enum Model { atomic: Idle; } }
