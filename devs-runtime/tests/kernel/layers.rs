//! The runtime's modules depend one way, as `docs/architecture.md` says.

use std::fs;
use std::path::Path;

/// Each may use only those before it.
const PARTS: [&str; 9] =
    ["core", "observe", "events", "external", "controls", "routing", "exec", "changes", "step"];

/// The code of each file in a folder of `src`, without comments.
fn sources(folder: &str) -> Vec<(String, String)> {
    let mut found = Vec::new();
    for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(folder)).unwrap() {
        let path = entry.unwrap().path();
        let text = fs::read_to_string(&path).unwrap();
        let code: Vec<_> = text.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
        found.push((path.display().to_string(), code.join("\n")));
    }
    assert!(!found.is_empty(), "{folder}");
    found
}

#[test]
fn what_models_are_written_with_knows_neither_the_kernel_nor_the_host() {
    for (file, code) in ["modelling", "change", "control", "outside", "models"].into_iter().flat_map(sources)
    {
        assert!(!code.contains("kernel::") && !code.contains("host::"), "{file}");
    }
}

#[test]
fn a_part_of_the_kernel_uses_only_those_before_it() {
    for (place, part) in PARTS.into_iter().enumerate() {
        for (file, code) in sources(&format!("kernel/{part}")) {
            assert!(!code.contains("host::"), "{file}");
            assert!(part == "step" || !code.contains("Kernel"), "{file} sees the whole kernel");
            for later in &PARTS[place + 1..] {
                let uses = |parent| code.contains(&format!("{parent}::{later}::"));
                assert!(!uses("kernel") && !uses("super"), "{file} uses `{later}`");
            }
        }
    }
}
