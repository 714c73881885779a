//! Rust's types as model XML can name them.

use std::collections::BTreeSet;

/// The names that mean the same in any document.
const KNOWN: &str = "bool char String f32 f64 i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize \
                     Vec VecDeque Option Box BTreeMap BTreeSet";

fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// `Queue<Job>` becomes `Queue_Job`.
pub fn identifier(name: &str) -> String {
    let words: Vec<_> =
        name.split(|character| !is_in_word(character)).filter(|word| !word.is_empty()).collect();
    let joined = words.join("_");
    if joined.starts_with(|first: char| !first.is_numeric()) { joined } else { format!("_{joined}") }
}

/// The types that must be declared, although only their names are known.
#[derive(Default)]
pub struct Types(BTreeSet<String>);

impl Types {
    pub fn declared(&self) -> impl Iterator<Item = &String> {
        self.0.iter()
    }

    /// Whether it is, or holds, one of those.
    pub fn is_hollow(&self, ty: &str) -> bool {
        ty.split(|character| !is_in_word(character)).any(|word| self.0.contains(word))
    }

    /// Without paths. A type that only Rust can spell becomes one name.
    pub fn spelt(&mut self, rust: &str) -> String {
        let squeezed: String = rust.split_whitespace().collect();
        let (mut plain, mut foreign, mut is_beyond_xml) = (String::new(), Vec::new(), false);
        for piece in
            squeezed.split_inclusive(|character| !is_in_word(character)).filter(|piece| !piece.ends_with(':'))
        {
            let word = piece.trim_end_matches(|character| !is_in_word(character));
            let is_foreign = word.starts_with(|first: char| !first.is_numeric())
                && KNOWN.split(' ').all(|known| known != word);
            is_beyond_xml |= piece.ends_with(['&', '\'', '*', '+', '-', '='])
                || is_foreign && (piece.ends_with(['<', '(']) || plain.ends_with(';'));
            foreign.extend(is_foreign.then(|| word.to_owned()));
            plain += piece;
        }
        if is_beyond_xml {
            plain = identifier(&plain);
            foreign = vec![plain.clone()];
        }
        self.0.extend(foreign);
        plain
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn paths_go_and_what_is_unknown_is_declared() {
        let mut types = Types::default();
        let spelt =
            ["std::collections::VecDeque<work::Job>", "(usize, [f64; 2])", "Rc<RefCell<u8>>", "[u8; N]"];
        assert_eq!(
            spelt.map(|rust| types.spelt(rust)),
            ["VecDeque<Job>", "(usize,[f64;2])", "Rc_RefCell_u8", "u8_N"]
        );
        assert_eq!(Vec::from_iter(types.declared()), ["Job", "Rc_RefCell_u8", "u8_N"]);
    }
}
