//! Every relative link of every Markdown file leads somewhere.

use crate::support::repository;
use crate::{markdown_files, page, read};

/// The targets of inline links, pictures and link definitions.
fn targets(text: &str) -> Vec<String> {
    let (_, prose) = page::split(text);
    let outside_code: String = prose.split('`').step_by(2).collect();
    let inline = outside_code.split("](").skip(1).filter_map(|rest| rest.split([')', ' ']).next());
    let defined = outside_code.lines().filter_map(|line| Some(line.strip_prefix('[')?.split_once("]: ")?.1));
    // Addresses have a `:`, and rustdoc's links to items have that or an `@`.
    inline.chain(defined).filter(|target| !target.contains([':', '@'])).map(str::to_owned).collect()
}

/// The anchors that GitHub makes of the headings.
fn anchors(text: &str) -> Vec<String> {
    let (_, prose) = page::split(text);
    let headings = prose.lines().filter(|line| line.starts_with('#'));
    let anchor = |heading: &str| {
        let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        words.replace(|letter: char| !letter.is_alphanumeric() && !"-_".contains(letter), "")
    };
    headings.map(anchor).collect()
}

fn resolves(page: &str, target: &str) -> bool {
    let (file, anchor) = target.split_once('#').unwrap_or((target, ""));
    let path =
        if file.is_empty() { repository(page) } else { repository(page).with_file_name("").join(file) };
    if anchor.is_empty() {
        return path.exists();
    }
    let shown = if path.is_dir() { path.join("README.md") } else { path };
    std::fs::read_to_string(shown).is_ok_and(|text| anchors(&text).iter().any(|known| known == anchor))
}

#[test]
fn every_relative_link_resolves() {
    let of_page = |page: String| targets(&read(&page)).into_iter().map(move |target| (page.clone(), target));
    let mut links: Vec<_> = markdown_files().into_iter().flat_map(of_page).collect();
    assert!(!links.is_empty());
    links.retain(|(page, target)| !resolves(page, target));
    assert!(links.is_empty(), "{links:#?}");
}

#[test]
fn a_lost_file_or_heading_does_not() {
    let text = "[a](tutorial.md#mistakes), [`b`](tutorial.md#lost), `[c](code)`, ![d](lost.png)\n[e]: #lost";
    let found: Vec<_> = targets(text).iter().map(|target| resolves("docs/rust.md", target)).collect();
    assert_eq!(found, [true, false, false, false]);
}
