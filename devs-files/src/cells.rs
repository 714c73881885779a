//! Numbers and truth values as spreadsheets spell them, in any country.

use std::borrow::Cow;

const TRUE: [&str; 7] = ["true", "wahr", "vrai", "verdadero", "vero", "waar", "истина"];
const FALSE: [&str; 6] = ["false", "falsch", "faux", "falso", "onwaar", "ложь"];

const SUMMARIES: [&str; 21] = [
    "total",
    "totals",
    "grand total",
    "subtotal",
    "sum",
    "average",
    "mean",
    "summe",
    "gesamt",
    "gesamtergebnis",
    "mittelwert",
    "total général",
    "somme",
    "moyenne",
    "total general",
    "suma",
    "totale",
    "totaal",
    "итого",
    "合計",
    "合计",
];

/// What may stand between thousands, besides the point or the comma.
const GROUP_MARKS: [char; 5] = [' ', '\u{a0}', '\u{202f}', '\'', '’'];

/// Whether a cell is the word with which a spreadsheet starts a row of sums or means.
pub fn is_summary(cell: &str) -> bool {
    SUMMARIES.contains(&cell.to_lowercase().trim_end_matches([':', ' ']))
}

/// What a cell is meant for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sort {
    /// It stays as it is.
    Text,
    /// A `bool`.
    Truth,
    /// An integer.
    Whole,
    /// A float.
    Real,
    /// Another type, or one that is not known before the run.
    Any,
}

impl Sort {
    /// By the name of a Rust type.
    pub fn of_type(name: &str) -> Self {
        let inner = name.strip_prefix("Option<").and_then(|rest| rest.strip_suffix('>')).unwrap_or(name);
        let name = inner.rsplit("::").next().unwrap_or_default();
        let bits = name.strip_prefix(['i', 'u']).unwrap_or_default();
        match name {
            "String" | "char" => Self::Text,
            "bool" => Self::Truth,
            "f32" | "f64" => Self::Real,
            _ if ["8", "16", "32", "64", "128", "size"].contains(&bits) => Self::Whole,
            _ => Self::Any,
        }
    }
}

/// The decimal point, then the decimal comma.
const MARKS: [char; 2] = ['.', ','];
const POINT: usize = 0;
const COMMA: usize = 1;

/// Respells the cells of one table as data. `1,234` and `1.234` each have two readings, and are
/// read by what the other numbers show.
pub struct Cells {
    has_semicolons: bool,
    /// For each mark, whether some number can only be read with it.
    is_certain: [bool; 2],
    /// A number that had two readings, and the mark that it was read with.
    assumed: Option<(usize, String)>,
    /// For the caller to show.
    pub warning: Option<String>,
}

impl Cells {
    /// A table with semicolons is likely to have decimal commas.
    pub fn new(has_semicolons: bool) -> Self {
        Self { has_semicolons, is_certain: [false; 2], assumed: None, warning: None }
    }

    /// Learns from a cell before any is read.
    pub fn preview(&mut self, cell: &str, sort: Sort) {
        match readings(cell) {
            _ if sort == Sort::Text => {}
            [Some(_), None] => self.is_certain[POINT] = true,
            [None, Some(_)] => self.is_certain[COMMA] = true,
            _ => {}
        }
    }

    /// The cell as it is spelt after `--set`. What is no number and no truth value stays as it is.
    pub fn data(&mut self, cell: &str, sort: Sort) -> Result<String, String> {
        let cell = from_cell(cell);
        if sort == Sort::Text {
            return Ok(cell.to_owned());
        }
        if let Some(truth) = truth(cell, sort) {
            return Ok(truth.to_string());
        }
        let Some(number) = self.number(cell)? else { return Ok(cell.to_owned()) };
        Ok(if sort == Sort::Whole { whole(&number).unwrap_or(number) } else { number })
    }

    fn number(&mut self, cell: &str) -> Result<Option<String>, String> {
        let is_bare = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
        if is_bare(cell) {
            return Ok(None);
        }
        let (mark, number) = match readings(cell) {
            [Some(point), Some(comma)] if point != comma => {
                return self.choose(cell, [point, comma]).map(Some);
            }
            [Some(point), None] => (POINT, point),
            [None, Some(comma)] => (COMMA, comma),
            [either, _] => return Ok(either),
        };
        self.is_certain[mark] = true;
        match &self.assumed {
            Some((other, earlier)) if *other != mark => Err(format!(
                "`{cell}` has the decimal mark `{}`, so the earlier `{earlier}` is ambiguous; \
                 write all numbers with one mark, and none between thousands",
                MARKS[mark]
            )),
            _ => Ok(Some(number)),
        }
    }

    fn choose(&mut self, cell: &str, mut readings: [String; 2]) -> Result<String, String> {
        let mark = if cell.contains('.') { POINT } else { COMMA };
        let (fraction, thousands) = (&readings[mark], &readings[1 - mark]);
        let is_usual = mark == POINT || self.has_semicolons || self.is_certain[COMMA];
        let is_belied =
            self.is_certain[1 - mark] || self.assumed.as_ref().is_some_and(|(other, _)| *other != mark);
        if is_belied || !is_usual {
            return Err(format!(
                "`{cell}` is ambiguous, for `{}` may mark decimals or thousands; write `{cell}0` for decimals, or `{thousands}`",
                MARKS[mark]
            ));
        }
        if mark == POINT && self.has_semicolons && !self.is_certain[POINT] && self.assumed.is_none() {
            self.warning = Some(format!(
                "`{cell}` is read as {fraction}, though with semicolons the point often marks thousands; \
                 if it does, write `{thousands}`"
            ));
        }
        self.assumed.get_or_insert_with(|| (mark, cell.to_owned()));
        Ok(std::mem::take(&mut readings[mark]))
    }
}

fn truth(cell: &str, sort: Sort) -> Option<bool> {
    let (yes, no): (&[_], &[_]) = match sort {
        Sort::Truth => (&["1", "yes"], &["0", "no"]),
        // Any other word may be the name of a variant.
        Sort::Any if matches!(cell, "TRUE" | "FALSE") => (&[], &[]),
        _ => return None,
    };
    let word = cell.to_lowercase();
    let is_among = |words: &[&str], more: &[&str]| words.contains(&&*word) || more.contains(&&*word);
    if is_among(&TRUE, yes) { Some(true) } else { is_among(&FALSE, no).then_some(false) }
}

/// `5.00` and `1E+03` as integers, where a float holds them exactly.
fn whole(number: &str) -> Option<String> {
    let float: f64 = number.parse().ok()?;
    (float.fract() == 0.0 && float.abs() < 1e15).then(|| (float as i64).to_string())
}

/// The number that a cell is with each of the decimal marks.
fn readings(cell: &str) -> [Option<String>; 2] {
    let (sign, rest) = match cell.strip_prefix(['-', '−']) {
        Some(rest) => ("-", rest),
        None => ("", cell.strip_prefix('+').unwrap_or(cell)),
    };
    let (mantissa, exponent) = rest.split_at(rest.find(['e', 'E']).unwrap_or(rest.len()));
    [POINT, COMMA].map(|mark| {
        let (grouped, fraction) =
            mantissa.split_once(MARKS[mark]).map_or((mantissa, None), |(a, b)| (a, Some(b)));
        let groups: Vec<_> =
            grouped.split(|letter| letter == MARKS[1 - mark] || GROUP_MARKS.contains(&letter)).collect();
        let is_grouped_well = groups.len() == 1
            || (1..=3).contains(&groups[0].len())
                && !groups[0].starts_with('0')
                && groups[1..].iter().all(|group| group.len() == 3)
                && exponent.is_empty();
        let is_digits =
            groups.iter().chain(&fraction).all(|part| part.bytes().all(|byte| byte.is_ascii_digit()));
        let fraction = fraction.map(|digits| format!(".{digits}")).unwrap_or_default();
        let number = format!("{sign}{}{fraction}{exponent}", groups.concat());
        (is_grouped_well && is_digits && number.parse::<f64>().is_ok()).then_some(number)
    })
}

const FORMULA_STARTS: [char; 6] = ['=', '+', '-', '@', '\t', '\r'];

/// Text that a spreadsheet will not run as a formula.
#[inline]
pub fn inert(text: &str) -> Cow<'_, str> {
    let is_formula = text.trim_start_matches(['\'', ' ', '\n']).starts_with(FORMULA_STARTS);
    if is_formula { format!("'{text}").into() } else { text.into() }
}

/// Undoes what kept the text of a cell from being a formula.
pub fn from_cell(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|rest| inert(rest) == cell).unwrap_or(cell)
}

/// White space, and the marks that editors leave in a file.
pub fn is_blank(letter: char) -> bool {
    letter.is_whitespace() || matches!(letter, '\u{feff}' | '\u{200b}' | '\u{1a}')
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(has_semicolons: bool, cells: &str, sort: Sort) -> Result<String, String> {
        let mut reader = Cells::new(has_semicolons);
        let data: Result<Vec<_>, _> = cells.split('|').map(|cell| reader.data(cell, sort)).collect();
        data.map(|data| data.join("|"))
    }

    #[test]
    fn a_cell_reads_back_as_it_was() {
        for text in ["=1+1", " @x", "'=1", "''-", "'plain", "plain", ""] {
            assert_eq!(from_cell(&inert(text)), text);
            assert!(!inert(text).trim_start().starts_with(FORMULA_STARTS));
        }
    }

    #[test]
    fn a_number_with_one_reading_is_read_in_any_table() {
        let cells = "2,5|0,125|−1.234,5|1,234.5|1\u{a0}234|1'234.5|1,234,567|1,5E-03|+2|INF|1,2,3|a,b|";
        let data = "2.5|0.125|-1234.5|1234.5|1234|1234.5|1234567|1.5E-03|2|INF|1,2,3|a,b|";
        assert_eq!(read(false, cells, Sort::Real).unwrap(), data);
    }

    #[test]
    fn a_number_with_two_readings_follows_the_others_or_is_refused() {
        assert_eq!(read(true, "1,234", Sort::Real).unwrap(), "1.234");
        assert_eq!(read(false, "2,5|1,234", Sort::Real).unwrap(), "2.5|1.234");
        assert_eq!(read(false, "1.234|2.5", Sort::Real).unwrap(), "1.234|2.5");
        for (has_semicolons, cells) in [
            (false, "1,234"),
            (true, "2,5|1.234"),
            (true, "1.234|2,5"),
            (true, "2.5|1,234"),
            (true, "1,234|1.234"),
        ] {
            assert!(read(has_semicolons, cells, Sort::Real).unwrap_err().contains("is ambiguous"), "{cells}");
        }
        let mut german = Cells::new(true);
        assert_eq!(german.data("1.000", Sort::Real).unwrap(), "1.000");
        assert!(german.warning.unwrap().ends_with("write `1000`"));
    }

    #[test]
    fn the_type_decides_what_is_respelt() {
        let sort = Sort::of_type;
        assert_eq!(read(true, "2,5|TRUE|'=a", sort("Option<String>")).unwrap(), "2,5|TRUE|=a");
        assert_eq!(read(true, "TRUE|Falsch|1|no", sort("bool")).unwrap(), "true|false|true|false");
        assert_eq!(
            read(true, "5,00|1E+03|2,5|18446744073709551615", sort("u64")).unwrap(),
            "5|1000|2.5|18446744073709551615"
        );
        assert_eq!(read(true, "TRUE|True|0,5", sort("Mode")).unwrap(), "true|True|0.5");
    }
}
