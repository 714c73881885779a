//! Splices snippets into the output, with the model's names rewritten and all else as written.

use std::ops::Range;

use devs_runtime::Distribution;

use super::Emitter;
use super::code::{HARD_BREAK, string_literal, traced};
use crate::document::{Loop, Repeat, Variable};
use crate::resolve::symbols::{Trait, Variables};
use crate::resolve::types::Ty;
use crate::rust::identifier;
use crate::rust::mentions::Position;
use crate::rust::snippet::{Meaning, Shape, Snippet, Use};

/// Where a snippet lands.
#[derive(Clone, Copy)]
pub(super) struct Setting<'s> {
    pub variables: &'s Variables<'s>,
    /// `msg` is not `Copy` and is needed again, so what would consume it gets a clone.
    pub keeps_msg: bool,
    pub context: Context,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Context {
    /// One of our functions, with our name for its context.
    Function,
    /// `#[every(..)]`, which binds `cx`.
    Every,
    /// `#[coupled(..)]`, which binds `now`.
    Wiring,
}

impl<'s> Setting<'s> {
    pub fn new(variables: &'s Variables<'s>) -> Self {
        Self { variables, keeps_msg: false, context: Context::Function }
    }

    pub fn keeping_msg(self, keeps_msg: bool) -> Self {
        Self { keeps_msg, ..self }
    }

    fn variable(&self, snippet: &Snippet) -> Option<&'s Variable> {
        let Shape::Name(name) = snippet.shape() else { return None };
        self.variables.get(name.as_str()).copied()
    }
}

impl Emitter<'_> {
    /// A state variable that holds nothing until its `init` has run.
    pub(super) fn is_late(&self, variable: &Variable) -> bool {
        variable.init.is_some() && !self.symbols.implements(variable.ty.ty.get(), Trait::Default)
    }

    pub(super) fn is_copy(&self, ty: &Ty) -> bool {
        self.symbols.implements(ty, Trait::Copy)
    }

    fn replacement(&self, used: &Use, setting: Setting) -> String {
        let cx = if setting.context == Context::Every { "cx" } else { &self.names.cx };
        let field = || format!("self.{}", identifier(&used.name));
        let is_late = || setting.variables.get(&*used.name).is_some_and(|each| self.is_late(each));
        match used.meaning {
            Meaning::Variable if is_late() => format!("(*{})", field()),
            Meaning::Variable if used.position == Position::Callee => format!("({})", field()),
            Meaning::Variable => field(),
            Meaning::Now if setting.context == Context::Wiring => "now".to_owned(),
            Meaning::Now => format!("{cx}.now()"),
            // Couplings are made when their model is created.
            Meaning::Elapsed if setting.context == Context::Wiring => "0.0_f64".to_owned(),
            Meaning::Elapsed => format!("{cx}.elapsed()"),
            Meaning::Rng if used.position == Position::Receiver => format!("{cx}.rng()"),
            Meaning::Rng => format!("(&mut {cx}.rng())"),
            Meaning::Network => format!("{cx}.network()"),
            Meaning::Advance => "(*ta)".to_owned(),
            Meaning::Infinity => format!("{}::INFINITY", self.names.standard("f64")),
            Meaning::Msg => "msg".to_owned(),
            Meaning::RenamedType => self.names.data(&used.name),
        }
    }

    /// What replaces which part of the text, in order; an empty range is an insertion.
    fn edits(&self, snippet: &Snippet, setting: Setting) -> Vec<(Range<usize>, String)> {
        let analysis = snippet.analysis.get();
        let mut edits = Vec::new();
        for used in &analysis.uses {
            let (name, new) = (identifier(&used.name), self.replacement(used, setting));
            match used.position {
                Position::Captured { arguments_end: end } => {
                    edits.push((end..end, format!(", {name} = {new}")));
                    continue;
                }
                _ if used.shorthand => edits.push((used.range.clone(), format!("{name}: {new}"))),
                _ => edits.push((used.range.clone(), new)),
            }
            if let (Meaning::Msg, Position::Moved { end }) = (used.meaning, used.position)
                && setting.keeps_msg
            {
                edits.push((end..end, ".clone()".to_owned()));
            }
        }
        let level =
            || format!("{}::models::TimeWeighted::starting({}.now(), 0.0)", self.names.devs, self.names.cx);
        edits.extend(analysis.fresh_levels.iter().map(|call| (call.clone(), level())));
        edits.extend(analysis.open_end.map(|end| (end..end, ";".to_owned())));
        edits.sort_by_key(|(range, _)| (range.start, range.end));
        edits
    }

    pub(super) fn splice(&self, snippet: &Snippet, setting: Setting) -> String {
        let (text, analysis) = (&snippet.text, snippet.analysis.get());
        let is_literal = |at: &usize| analysis.long_literals.iter().any(|literal| literal.contains(at));
        let indent = |at: usize| text[at + 1..].len() - text[at + 1..].trim_start_matches([' ', '\t']).len();
        let breaks = text[..analysis.code.end].match_indices('\n').map(|(at, _)| at);
        let filled = breaks.filter(|at| !is_literal(at) && !text[at + 1 + indent(*at)..].starts_with('\n'));
        let margin = filled.map(indent).min().unwrap_or_default();
        let mut spliced = String::new();
        let copy = |spliced: &mut String, range: Range<usize>| {
            let mut start = range.start;
            for line in text[range.clone()].split_inclusive('\n') {
                let end = start + line.len();
                let follows_break = start > range.start && !is_literal(&(start - 1));
                let first = if follows_break { start + indent(start - 1).min(margin) } else { start };
                let last = end - usize::from(line.ends_with('\n'));
                for piece in text.pieces(first.min(last)..last) {
                    *spliced += &traced(text.span_of(piece.clone()), &text[piece]);
                }
                match last < end {
                    true if is_literal(&last) => *spliced += &traced(text.span_of(last..end), HARD_BREAK),
                    true => spliced.push('\n'),
                    false => {}
                }
                start = end;
            }
        };
        let mut done = analysis.code.start;
        for (range, new) in self.edits(snippet, setting) {
            copy(&mut spliced, done..range.start.max(done));
            done = range.end.max(done);
            spliced += &if range.is_empty() { new } else { traced(text.span_of(range), new) };
        }
        copy(&mut spliced, done..analysis.code.end.max(done));
        spliced
    }

    /// An expression that may stand in front of a block.
    pub(super) fn head(&self, snippet: &Snippet, setting: Setting) -> String {
        let spliced = self.splice(snippet, setting);
        let needs_brackets = snippet.analysis.get().has_struct_literal || snippet.text.starts_with('{');
        if needs_brackets && !snippet.text.starts_with("let ") { format!("({spliced})") } else { spliced }
    }

    /// An expression of type `ty`, by the rules for a literal or a name that stands alone.
    pub(super) fn value(&self, snippet: &Snippet, ty: &Ty, setting: Setting) -> String {
        let spliced = self.splice(snippet, setting);
        if self.symbols.is_distribution(ty) {
            let (devs, text) = (&self.names.devs, snippet.text.trim());
            if text.parse::<Distribution>().is_ok() {
                return traced(snippet.text.span, format!("{devs}::from_data({})", string_literal(text)));
            } else if matches!(snippet.shape(), Shape::String) {
                return format!("{devs}::from_data({spliced})");
            } else if text.split_once('(').is_some_and(|(name, _)| Distribution::is_law(name.trim())) {
                return format!("{devs}::Distribution::{spliced}");
            }
        }
        let is_text = matches!(ty, Ty::Foreign(name, _) if name.starts_with('&'));
        match (snippet.shape(), ty) {
            (Shape::Integer { digits, typed: false }, Ty::Scalar("f32" | "f64")) => {
                traced(snippet.text.span, format!("{digits}.0"))
            }
            (Shape::String, Ty::Scalar("String")) => format!("{spliced}.to_owned()"),
            (Shape::String, Ty::Foreign(..) | Ty::Container("Box", _)) if !is_text => {
                format!("{spliced}.into()")
            }
            // A path of several names is a variant or a constant, and `msg` has its own rule.
            (Shape::Name(name), _) if name.contains("::") || name == "None" || name == "msg" => spliced,
            (Shape::Name(_), _) if !self.is_copy(ty) => format!("{spliced}.clone()"),
            _ => spliced,
        }
    }

    pub(super) fn time(&self, snippet: &Snippet, setting: Setting) -> String {
        let is_float = [Meaning::Now, Meaning::Elapsed, Meaning::Advance, Meaning::Infinity]
            .into_iter()
            .any(|meaning| snippet.reads(meaning))
            || setting.variable(snippet).is_some_and(|each| *each.ty.ty.get() == Ty::Scalar("f64"));
        match snippet.shape() {
            Shape::Integer { digits, .. } => traced(snippet.text.span, format!("{digits}.0")),
            Shape::Name(_) if !is_float => {
                format!("{} as {}", self.splice(snippet, setting), self.names.standard("f64"))
            }
            _ => self.splice(snippet, setting),
        }
    }

    /// An integer of any type. A literal gets one, since Rust would take `i32`.
    pub(super) fn integer(&self, snippet: &Snippet, setting: Setting) -> String {
        match snippet.shape() {
            Shape::Integer { digits, typed: false } if digits.parse::<i32>().is_err() => {
                traced(snippet.text.span, format!("{digits}_i128"))
            }
            _ => self.head(snippet, setting),
        }
    }

    /// An integer of any type, as a `usize`.
    pub(super) fn index(&self, snippet: &Snippet, setting: Setting) -> String {
        let is_usize = setting.variable(snippet).is_some_and(|each| *each.ty.ty.get() == Ty::Scalar("usize"));
        match is_usize || snippet.number().is_some() {
            true => self.splice(snippet, setting),
            false => format!("{}::index({})", self.names.devs, self.integer(snippet, setting)),
        }
    }

    pub(super) fn is_text(&self, snippet: &Snippet, setting: Setting) -> bool {
        matches!(snippet.shape(), Shape::String | Shape::Formatted)
            || setting.variable(snippet).is_some_and(|each| *each.ty.ty.get() == Ty::Scalar("String"))
    }

    fn range(&self, each: &Loop, setting: Setting) -> String {
        let (start, end) = (self.integer(&each.start, setting), self.integer(&each.end, setting));
        let devs = &self.names.devs;
        let has_literal =
            [&each.start, &each.end].iter().any(|bound| bound.number().is_some_and(|n| n < 128));
        match (setting.context, each.inclusive) {
            (Context::Wiring, false) => format!("{start}..{end}"),
            (Context::Wiring, true) if has_literal => format!("{start}..={end}"),
            (Context::Wiring, true) => format!("{start}..({end}) as i128 + 1"),
            (_, false) => format!("{devs}::between({start}, {end})"),
            (_, true) if has_literal => format!("{devs}::indexes({start}..={end})"),
            (_, true) => format!("{devs}::between({start}, ({end}) as i128 + 1)"),
        }
    }

    /// Opens the blocks of `each` and `if`, and returns how many.
    pub(super) fn repeat(&mut self, repeat: &Repeat, setting: Setting) -> usize {
        for each in &repeat.each {
            let variable = traced(each.variable.span, each.variable.as_str());
            self.code.open(format!("for {variable} in {} {{", self.range(each, setting)));
        }
        repeat.each.len() + self.guard(&repeat.guard, setting)
    }

    /// Opens the block of an `if`, and returns how many.
    pub(super) fn guard(&mut self, guard: &Option<Snippet>, setting: Setting) -> usize {
        let Some(guard) = guard else { return 0 };
        self.code.open(format!("if {} {{", self.head(guard, setting)));
        1
    }

    pub(super) fn statements(&mut self, snippet: &Snippet, setting: Setting) {
        let spliced = self.splice(snippet, setting);
        if snippet.analysis.get().returns {
            // `return` leaves this `<do>`, not the transition.
            self.code.open("(|| {");
            self.code.line(spliced);
            self.code.close("})();");
        } else if !spliced.is_empty() {
            self.code.line(spliced);
        }
    }
}
