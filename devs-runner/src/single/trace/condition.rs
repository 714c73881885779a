//! `--trace-where`: comparisons such as `id == 4711`, joined by `&&` and `||`.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use devs_runtime::__private::hint;
use serde_json::Value as Json;

/// The name of a whole message.
pub const MESSAGE: &str = "value";

/// Names are collected for a suggestion from this many rows.
const SURVEYED_ROWS: usize = 2000;

/// Longer ones first, so that `<=` is not read as `<`.
const OPERATORS: [(&str, &[Ordering]); 7] = [
    ("==", &[Ordering::Equal]),
    ("!=", &[Ordering::Less, Ordering::Greater]),
    ("<=", &[Ordering::Less, Ordering::Equal]),
    (">=", &[Ordering::Greater, Ordering::Equal]),
    ("=", &[Ordering::Equal]),
    ("<", &[Ordering::Less]),
    (">", &[Ordering::Greater]),
];

struct Comparison {
    /// The last keys on the way to a value, which may lie at any depth.
    path: Vec<String>,
    accepted: &'static [Ordering],
    constant: Json,
    /// The JSON of a row that meets it has all of these, which is much quicker to see than to parse it.
    key: String,
    spelling: String,
    has_seen_key: bool,
}

pub struct Condition {
    /// All comparisons of one alternative must hold.
    alternatives: Vec<Vec<Comparison>>,
    names: BTreeSet<String>,
    rows: usize,
}

/// Splits at each of the `words` that stands outside quotes.
fn split<'a>(text: &'a str, words: [&str; 2]) -> Vec<&'a str> {
    let (mut parts, mut start, mut quote) = (Vec::new(), 0, None);
    for (place, letter) in text.char_indices() {
        if matches!(letter, '"' | '\'')
            && quote.is_none_or(|open| open == letter)
            && !text[..place].ends_with('\\')
        {
            quote = quote.xor(Some(letter));
        } else if let Some(word) =
            words.iter().find(|word| quote.is_none() && place >= start && text[place..].starts_with(**word))
        {
            parts.push(&text[start..place]);
            start = place + word.len();
        }
    }
    parts.push(&text[start..]);
    parts
}

impl Comparison {
    fn parse(text: &str) -> Result<Self, String> {
        let malformed =
            || format!("`{}` is no comparison, such as `id == 4711` or `job.size > 2.5`", text.trim());
        if text.trim().starts_with('(') {
            return Err(
                "a condition has no parentheses; write `a && c || b && c` for `(a || b) && c`".to_owned()
            );
        }
        let (name, rest) = text.split_at(text.find(['=', '!', '<', '>']).ok_or_else(malformed)?);
        let (sign, accepted) =
            OPERATORS.into_iter().find(|(sign, _)| rest.starts_with(sign)).ok_or_else(malformed)?;
        let is_word = |word: &str| {
            !word.is_empty() && word.chars().all(|letter| letter.is_alphanumeric() || letter == '_')
        };
        // A snippet calls the message `msg`.
        let name = name
            .trim()
            .strip_prefix("msg")
            .filter(|rest| rest.is_empty() || rest.starts_with('.'))
            .map_or(name.trim().to_owned(), |rest| format!("{MESSAGE}{rest}"));
        let (path, given) = (Vec::from_iter(name.split('.').map(str::to_owned)), rest[sign.len()..].trim());
        let quoted = given.strip_prefix('\'').and_then(|rest| rest.strip_suffix('\''));
        let constant =
            (serde_json::from_str(given).ok().filter(|json: &Json| !json.is_array() && !json.is_object()))
                .or_else(|| given.parse().ok().filter(|number: &f64| number.is_finite()).map(Json::from))
                .or_else(|| quoted.or(Some(given).filter(|word| is_word(word))).map(Json::from))
                .filter(|_| path.iter().all(|word| is_word(word)))
                .ok_or_else(malformed)?;
        let key = path
            .iter()
            .rfind(|word| word.parse::<usize>().is_err())
            .map_or_else(String::new, |key| format!("\"{key}\":"));
        // Larger whole numbers may be floats, which are spelt with an exponent.
        let is_spelt_alike =
            constant.is_string() || constant.as_i64().is_some_and(|number| number.unsigned_abs() < 1 << 50);
        let spelling = if accepted == [Ordering::Equal] && is_spelt_alike {
            constant.to_string()
        } else {
            String::new()
        };
        Ok(Self { path, accepted, constant, key, spelling, has_seen_key: false })
    }

    fn accepts(&self, value: &Json) -> bool {
        let whole = |json: &Json| json.as_i64().map(i128::from).or(json.as_u64().map(i128::from));
        let float = |json: &Json| {
            json.as_f64().or_else(|| json.as_str().filter(|text| text.ends_with("inf"))?.parse().ok())
        };
        let (constant, is_inequality) =
            (&self.constant, self.accepted == [Ordering::Less, Ordering::Greater]);
        let order = (whole(value).zip(whole(constant)).map(|(a, b)| a.cmp(&b)))
            .or_else(|| float(value)?.partial_cmp(&float(constant)?))
            .or_else(|| Some(value.as_str()?.cmp(constant.as_str()?)))
            .or((value == constant).then_some(Ordering::Equal));
        order.map_or(is_inequality, |order| self.accepted.contains(&order))
    }

    /// A list meets it if any of its elements does.
    fn holds_from(&self, json: &Json, path: &[String]) -> bool {
        match (json, path) {
            (Json::Array(items), [index, rest @ ..]) if index.parse::<usize>().is_ok() => index
                .parse()
                .ok()
                .and_then(|index: usize| items.get(index))
                .is_some_and(|item| self.holds_from(item, rest)),
            (Json::Array(items), _) => items.iter().any(|item| self.holds_from(item, path)),
            (_, []) => self.accepts(json),
            (_, [key, rest @ ..]) => json.get(key).is_some_and(|inner| self.holds_from(inner, rest)),
        }
    }

    fn holds_within(&self, json: &Json) -> bool {
        match json {
            Json::Array(items) => items.iter().any(|item| self.holds_within(item)),
            Json::Object(entries) => {
                self.holds_from(json, &self.path) || entries.values().any(|it| self.holds_within(it))
            }
            _ => false,
        }
    }
}

fn collect_names(json: &Json, names: &mut BTreeSet<String>) {
    json.as_array().into_iter().flatten().take(1).for_each(|item| collect_names(item, names));
    for (name, inner) in json.as_object().into_iter().flatten().take(100) {
        names.insert(name.clone());
        collect_names(inner, names);
    }
}

impl Condition {
    pub fn parse(text: &str) -> Result<Self, String> {
        let comparisons = |text| split(text, ["&&", " and "]).into_iter().map(Comparison::parse).collect();
        let alternatives =
            split(text, ["||", " or "]).into_iter().map(comparisons).collect::<Result<_, _>>()?;
        Ok(Self { alternatives, names: BTreeSet::new(), rows: 0 })
    }

    /// `row` is a JSON object of a message or of a model's variables.
    pub fn holds(&mut self, row: &str) -> bool {
        let parsed = std::cell::LazyCell::new(|| serde_json::from_str::<Json>(row).unwrap_or_default());
        if self.rows < SURVEYED_ROWS {
            self.rows += 1;
            collect_names(&parsed, &mut self.names);
        }
        self.alternatives
            .iter_mut()
            .flatten()
            .for_each(|it| it.has_seen_key = it.has_seen_key || row.contains(&it.key));
        let holds =
            |it: &Comparison| row.contains(&it.spelling) && row.contains(&it.key) && it.holds_within(&parsed);
        self.alternatives.iter().any(|comparisons| comparisons.iter().all(holds))
    }

    /// Says which name no row has had.
    pub fn unknown_name(&self) -> Option<String> {
        let unseen =
            self.alternatives.iter().flatten().find(|it| !it.has_seen_key).filter(|_| self.rows > 0)?;
        let name = unseen.key.trim_matches(['"', ':']);
        Some(format!("--trace-where: no traced message or state has `{name}`{}", hint(name, &self.names)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_is_found_at_any_depth() {
        let row = r#"{"phase":"busy","line":[{"id":47,"size":2.0},{"id":18446744073709551615,"tag":"a && b"}],"far":"inf","n":[3,4]}"#;
        let holds = |text| Condition::parse(text).unwrap().holds(row);
        for text in [
            "id == 47",
            "size=2",
            "line.id > 46.5",
            "id == 18446744073709551615",
            "line.0.id == 47",
            "n == 4",
            "n.0 < 4",
            "phase == busy",
            "phase != 'idle'",
            r#"tag == "a && b""#,
            "far > 1e300",
            "id == 1 || id < 48 and size >= 2",
            "phase != 3",
        ] {
            assert!(holds(text), "{text}");
        }
        for text in [
            "id == 4",
            "id == 18446744073709551614",
            "line.1.id == 47",
            "n.1 < 4",
            "job.id == 47",
            "id == 47 && size < 2",
            "colour != red",
            "phase > 3",
        ] {
            assert!(!holds(text), "{text}");
        }
    }

    #[test]
    fn mistakes_are_named() {
        for text in [
            "",
            "id",
            "id ==",
            "== 3",
            "id ! 3",
            "(id == 3)",
            "id == 3 &&",
            "id + 1 == 3",
            "1 < id < 3",
            "id == [1]",
        ] {
            assert!(Condition::parse(text).is_err(), "{text}");
        }
        let mut condition = Condition::parse("value > 1 || sise == 3").unwrap();
        assert!(!condition.holds(r#"{"value":{"size":3}}"#));
        assert!(condition.unknown_name().unwrap().ends_with("has `sise`; did you mean `size`?"));
    }
}
