//! Models in C or C++: the header and the glue that are written for them, and their compilation.

pub(crate) mod compiler;
mod glue;
mod header;
mod wrapper;

use std::ops::Range;

use crate::document::{Body, Direction, Document, Model, Native};
use crate::resolve::symbols::Symbols;

pub(crate) use self::header::{declared_types, prototypes};

/// The file that the generator writes, and the user's files include.
pub(crate) const HEADER: &str = "devs.h";

/// What C or C++ would not take for a name of ours.
const RESERVED: &str = "alignas alignof and and_eq asm assert auto bitand bitor bool break case catch char \
    char8_t char16_t char32_t class co_await co_return co_yield compl complex concept const const_cast \
    consteval constexpr constinit continue decltype default delete do double dynamic_cast else enum errno \
    explicit export extern false float for friend goto if inline int linux long mutable namespace new \
    noexcept not not_eq nullptr operator or or_eq private protected public register reinterpret_cast \
    requires restrict return short signed sizeof static static_assert static_cast stderr stdin stdout \
    struct switch template this thread_local throw true try typedef typeid typename typeof union unix \
    unsigned using virtual void volatile wchar_t while xor xor_eq";

/// A name as C knows it.
pub(crate) fn c_name(name: &str) -> String {
    let is_reserved = RESERVED.split_whitespace().any(|word| word == name.trim_end_matches('_'));
    format!("{name}{}", if is_reserved { "_" } else { "" })
}

/// The symbol of a model's table of functions. It is ASCII, as every linker needs.
pub(crate) fn symbol(model: &Model) -> String {
    let escape = |c: char| if c.is_ascii() { c.to_string() } else { format!("_{:x}_", u32::from(c)) };
    format!("devs_functions_of_{}", model.name.chars().map(escape).collect::<String>())
}

/// Whether a file of this name holds C++ rather than C; nothing if it holds neither.
pub fn is_cpp(file: &str) -> Option<bool> {
    match file.rsplit_once('.')?.1 {
        "c" => Some(false),
        "cc" | "cpp" | "cxx" | "C" => Some(true),
        _ => None,
    }
}

/// Where the names stand in the `#include "..."` lines of a text, but for that of the header.
pub fn quoted_includes(text: &str) -> Vec<Range<usize>> {
    let name_in = |line: &'_ str| {
        let rest = line.trim_start().strip_prefix('#')?.trim_start().strip_prefix("include")?;
        let rest = rest.trim_start().strip_prefix('"')?;
        let (name, _) = rest.split_once('"').filter(|(name, _)| *name != HEADER)?;
        Some(line.len() - rest.len()..line.len() - rest.len() + name.len())
    };
    let mut start = 0;
    let lines = text.split_inclusive('\n').filter_map(|line| {
        let offset = start;
        start += line.len();
        name_in(line).map(|name| offset + name.start..offset + name.end)
    });
    lines.collect()
}

pub(crate) fn models(document: &Document) -> impl Iterator<Item = (&Model, &Native)> {
    document.models.iter().filter_map(|model| match &model.body {
        Body::Native(native) => Some((model, native)),
        _ => None,
    })
}

fn has_ports(model: &Model, direction: Direction) -> bool {
    model.ports(direction).next().is_some()
}

/// A copy of a user's file is known by its number, since files of two folders may share a name.
pub(crate) fn copy_name(number: usize, name: &str) -> String {
    let plain = name.replace(|c: char| !(c.is_ascii_alphanumeric() || c == '.'), "_");
    format!("{number}_{plain}")
}

/// The C and C++ of a simulation, which lie side by side in one folder.
#[derive(Debug, Default)]
pub struct NativeFiles {
    /// Names and texts.
    pub files: Vec<(String, String)>,
    /// The names of those that are compiled. They include the others.
    pub units: Vec<String>,
}

impl NativeFiles {
    pub(crate) fn of(symbols: &Symbols) -> Self {
        let (document, mut all) = (symbols.document, Self::default());
        for (number, file) in document.c_files.iter().enumerate() {
            let copy = copy_name(number, &file.name);
            let own: Vec<_> = models(document).filter(|(_, native)| native.file == Some(number)).collect();
            if let Some((_, native)) = own.first() {
                let unit = format!("glue_{number}.{}", if native.is_cpp { "cpp" } else { "c" });
                all.files.push((unit.clone(), glue::unit(&copy, &own)));
                all.units.push(unit);
            }
            // The compiler's messages then name the user's own file and line.
            let shown = file.name.replace(|c: char| c.is_control() || c == '"' || c == '\\', "_");
            all.files.push((copy, format!("#line 1 \"{shown}\"\n{}\n", file.text)));
        }
        if !all.units.is_empty() {
            all.files.push((HEADER.to_owned(), header::header(symbols)));
        }
        all
    }

    /// The build script of a crate that has these files in its folder `native`.
    pub fn build_script(&self) -> String {
        let main = "fn main() {\n    \
            println!(\"cargo::rerun-if-changed=native\");\n    \
            if let Err(cause) = compile(Path::new(\"native\"), \"models\", UNITS) {\n        \
            println!(\"cargo::error={cause}\");\n    }\n}";
        format!("{}\nconst UNITS: &[&str] = &{:?};\n\n{main}\n", include_str!("compiler.rs"), self.units)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_quoted_includes_of_other_files_are_found() {
        let text = "#include <math.h>\n#include \"devs.h\"\n  #  include \"a/b.h\" // \"c\"\nint x;\n#include\"d.h\"";
        let names: Vec<_> = quoted_includes(text).into_iter().map(|range| &text[range]).collect();
        assert_eq!(names, ["a/b.h", "d.h"]);
    }

    #[test]
    fn reserved_words_stay_apart_from_their_neighbours() {
        assert_eq!(["int", "int_", "in"].map(c_name), ["int_", "int__", "in"]);
    }
}
