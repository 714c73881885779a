//! Reads the fenced blocks of a Markdown page. Other packages include this file, so it needs only `std`.

#![allow(dead_code, reason = "each package uses a part")]

pub struct Block {
    pub line: usize,
    pub language: String,
    /// The word after the language: the name under which the reader saves the block.
    pub file: Option<String>,
    pub text: String,
}

pub struct Command {
    pub text: String,
    /// The output that a `console` block shows.
    pub shown: Option<String>,
}

/// The blocks of a page, and the text between them.
pub fn split(page: &str) -> (Vec<Block>, String) {
    let (mut blocks, mut prose) = (Vec::new(), String::new());
    let mut lines = page.lines().zip(1..);
    while let Some((text, line)) = lines.next() {
        let Some(fence) = ["```", "~~~"].into_iter().find(|fence| text.trim_start().starts_with(fence))
        else {
            prose.extend([text, "\n"]);
            continue;
        };
        let mut words = text.trim_start()[fence.len()..].split_whitespace().map(str::to_owned);
        let inside = lines.by_ref().take_while(|(text, _)| text.trim() != fence);
        let text = inside.flat_map(|(text, _)| [text, "\n"]).collect();
        blocks.push(Block { line, language: words.next().unwrap_or_default(), file: words.next(), text });
    }
    (blocks, prose)
}

pub fn blocks(page: &str) -> Vec<Block> {
    split(page).0
}

impl Block {
    /// None, unless this is an `sh` or a `console` block.
    pub fn commands(&self) -> Vec<Command> {
        let mut commands = Vec::new();
        for line in self.text.replace("\\\n", " ").lines() {
            match (self.language.as_str(), line.strip_prefix("$ ")) {
                ("sh", _) => commands.push(Command { text: without_comment(line), shown: None }),
                ("console", Some(text)) => {
                    commands.push(Command { text: without_comment(text), shown: Some(String::new()) });
                }
                ("console", None) => {
                    let shown = commands.last_mut().and_then(|command| command.shown.as_mut());
                    shown.expect("a `console` block begins with `$ `").extend([line, "\n"]);
                }
                _ => {}
            }
        }
        commands.retain(|command| !command.text.is_empty());
        commands
    }
}

fn without_comment(line: &str) -> String {
    format!(" {line}").split(" # ").next().unwrap().trim().to_owned()
}

/// Whether `printed` is what a page shows, where a line `...` stands for any lines.
pub fn agrees(shown: &str, printed: &str) -> bool {
    fn lines_agree(shown: &[&str], printed: &[&str]) -> bool {
        match shown {
            [] => printed.is_empty(),
            ["...", rest @ ..] => (0..=printed.len()).any(|skipped| lines_agree(rest, &printed[skipped..])),
            [line, rest @ ..] => printed.first() == Some(line) && lines_agree(rest, &printed[1..]),
        }
    }
    lines_agree(&shown.lines().collect::<Vec<_>>(), &printed.lines().collect::<Vec<_>>())
}
