//! Each file in `diagnostics/` against the snapshot of all that is said about it.

use std::path::Path;

use devs_codegen::__private::Job;

fn report(model: &Path) -> String {
    match (Job { model, changes: &[], embedded: false }).compile() {
        Ok(compiled) => compiled.warnings(false),
        Err(error) => error.to_string(),
    }
}

#[test]
fn faults() {
    insta::glob!("diagnostics/*.xml", |path| {
        let relative = Path::new("tests/diagnostics").join(path.file_name().unwrap());
        insta::assert_snapshot!(report(&relative).replace('\\', "/"));
    });
}
