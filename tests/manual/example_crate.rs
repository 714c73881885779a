//! The test of an example that is a crate. The crate includes this file, since only it knows its binary.

#[path = "page.rs"]
mod page;

#[test]
fn the_readme_shows_real_output() {
    let blocks = page::blocks(include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/README.md")));
    let commands: Vec<_> = blocks.iter().flat_map(page::Block::commands).collect();
    assert!(!commands.is_empty());
    for page::Command { text, shown } in commands {
        let (cargo, flags) = text.split_once(" -- ").unwrap_or((&text, ""));
        assert_eq!(cargo, concat!("cargo run -p ", env!("CARGO_PKG_NAME")));
        let mut binary = std::process::Command::new(env!(concat!("CARGO_BIN_EXE_", env!("CARGO_PKG_NAME"))));
        let output = binary.args(flags.split_whitespace()).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        let printed = String::from_utf8(output.stdout).unwrap();
        assert!(shown.is_none_or(|shown| page::agrees(&shown, &printed)), "`{text}` prints:\n{printed}");
    }
}
