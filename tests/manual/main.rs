//! Follows every page of the manual as a reader would, in a folder with a copy of `examples/`.
//! An example's README is followed in the example's own folder. Any block not named here fails.
//!
//! | block | what is done with it |
//! |---|---|
//! | `sh` | each line runs in a shell, and must succeed |
//! | `console` | so does each `$ ` line, and it must print what follows; `...` stands for any lines. It must fail if that has an `error` |
//! | `xml`, from `<!-- NAME -->` on | is saved; a model is checked, and any other file must be used further down |
//! | `xml`, from `<!-- in FILE -->` on | is added to the declarations of that model, which is checked |
//! | `xml`, from `<!-- from FILE -->` on | its lines must stand in that model, in order |
//! | other `xml` | is checked: a whole model, or declarations of which the last model is the top |
//! | any, with a name after the language | is saved, and must be used further down |
//! | `rust`, `sql` | are tested by the package in `tests/manual-rust` |
//! | `text` | must be a drawing |
//!
//! `exempt.rs` lists what is not run. `MANUAL_PAGE=tutorial` follows only the pages with that in their path.

#![cfg(unix)]

#[allow(dead_code, reason = "other tests use the rest")]
#[path = "../tool/support.rs"]
mod support;

mod commands;
mod exempt;
mod links;
mod listings;
mod page;
mod reader;

use reader::Reader;
use support::repository;

/// Every Markdown file, by its path from the top of the repository.
fn markdown_files() -> Vec<String> {
    let root = repository("");
    let is_ours = |entry: &walkdir::DirEntry| {
        !["target", "node_modules", ".git"].iter().any(|name| entry.file_name() == *name)
    };
    let entries = walkdir::WalkDir::new(&root).sort_by_file_name().into_iter().filter_entry(is_ours);
    let paths = entries.map(|entry| entry.unwrap().path().strip_prefix(&root).unwrap().display().to_string());
    paths.filter(|path| path.ends_with(".md")).collect()
}

fn read(path: &str) -> String {
    std::fs::read_to_string(repository(path)).unwrap_or_else(|error| panic!("{path}: {error}"))
}

#[test]
fn every_page_can_be_followed() {
    let wanted = std::env::var("MANUAL_PAGE").unwrap_or_default();
    let mut pages = markdown_files();
    pages.retain(|page| ["README.md", "docs/", "examples/"].iter().any(|start| page.starts_with(start)));
    pages.retain(|page| page.contains(&wanted) && !exempt::PAGES.contains(&page.as_str()));
    assert!(!pages.is_empty());
    let faults: Vec<_> = std::thread::scope(|scope| {
        let follow = |page| scope.spawn(move || Reader::new(page).follow(&read(page)));
        let readers: Vec<_> = pages.iter().map(String::as_str).map(follow).collect();
        readers.into_iter().flat_map(|reader| reader.join().unwrap()).collect()
    });
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}

#[test]
fn every_exemption_is_needed() {
    for (page, text, _) in exempt::COMMANDS.iter().filter(|(page, ..)| *page != exempt::ANY_PAGE) {
        let blocks = page::blocks(&read(page));
        let mut commands = blocks.iter().flat_map(page::Block::commands);
        assert!(commands.any(|command| command.text.contains(text)), "{page} has no `{text}`");
    }
    for (page, language) in exempt::BLOCKS {
        assert!(page::blocks(&read(page)).iter().any(|block| block.language == language), "{page}");
    }
}

#[test]
fn a_wrong_or_untested_block_is_a_fault() {
    for (block, fault) in [
        ("console\n$ devs --version\ndevs 0.0.0", "prints"),
        ("console\n$ echo error\nerror", "status"),
        ("sh\ndevs check nowhere.xml", "status"),
        ("sh\ndevs studio --colour red", "--colour"),
        ("sh\ncargo test --everything", "--everything"),
        ("sh\ncargo run --manifest-path benchmarks/Cargo.toml -- rings", "rings"),
        ("sh\ncargo publish", "exempt.rs"),
        ("xml\n<atomic name=\"A\"><stat/></atomic>", "stat"),
        ("xml\n<!-- in examples/gpt/model.xml -->\n<control name=\"C\" use=\"Dely\"/>", "Dely"),
        ("xml\n<!-- from examples/gpt/model.xml -->\n<atomic name=\"A\">", "lacks"),
        ("xml\n<!-- later.xml -->\n<changes/>", "nothing uses"),
        ("csv rows.csv\nt,port,value", "nothing uses"),
        ("rust\nfn main() {}", "manual-rust"),
        ("text\ndevs run model.xml", "no test"),
        ("python\nprint(1)", "no test"),
    ] {
        let faults = Reader::new("docs/new.md").follow(&format!("```{block}\n```\n"));
        assert!(matches!(&faults[..], [only] if only.contains(fault)), "{block}\n{faults:?}");
    }
}

#[test]
fn a_simulation_refuses_a_wrong_flag_before_it_shows_its_help() {
    let block = "```sh\ndevs sweep examples/gpt/model.xml -o out --on slurm --taks 2\n```\n";
    let faults = Reader::new("docs/experiments.md").follow(block);
    assert!(matches!(&faults[..], [only] if only.contains("unexpected argument '--taks'")), "{faults:?}");
}
