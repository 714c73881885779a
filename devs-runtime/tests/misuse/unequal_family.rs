include!("common/models.rs");

#[derive(Atomic)]
struct Talker {
    out: Output<String>,
}

#[family(Source, Talker)]
struct Origin;
