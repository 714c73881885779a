//! The lists and ranges of `--vary`.

use devs_runtime::Distribution;

use super::plan::MOST_RUNS;

/// Each value of a list such as `1,2,5..=20:5` or `[1,2],[3,4]`.
pub fn expand(list: &str) -> Result<Vec<String>, String> {
    let mut values = Vec::new();
    for item in items(list)? {
        if item.is_empty() {
            return Err("a value is missing; the empty text is `\"\"`".to_owned());
        }
        match Range::parse(item) {
            Some(range) => values.extend(range?.values()),
            None => values.push(item.to_owned()),
        }
    }
    Ok(values)
}

/// The ends of a list that is one range without a step.
pub fn ends(list: &str) -> Option<(f64, f64)> {
    let (first, last) = list.split_once("..")?;
    first.trim().parse().ok().zip(last.strip_prefix('=').unwrap_or(last).trim().parse().ok())
}

/// What is legal in a list, but hardly meant.
pub fn doubts(list: &str) -> Vec<String> {
    let doubt = |item: &str| {
        let range = Range::parse(item)?.ok().filter(|_| !item.contains(':'))?;
        let stop = range.first + (range.count - 1) * range.step;
        let fault = match range.count {
            _ if stop == range.last => return None,
            1 => "has only the value",
            _ if item.contains("..=") => "stops at",
            _ => return None,
        };
        let (stop, step) = (decimal(stop, range.decimals), decimal(1, range.decimals.max(1)));
        Some(format!("`{item}` {fault} {stop}, since its step is 1; add `:STEP`, as in `{item}:{step}`"))
    };
    items(list).unwrap_or_default().into_iter().filter_map(doubt).collect()
}

/// The range that another notation means, such as `60:120:20`, `60:20:120` or `60-120`.
fn as_range(value: &str) -> Option<String> {
    let parts = value.split(if value.contains(':') { ':' } else { '-' });
    match parts.map(|part| part.trim().parse().ok()).collect::<Option<Vec<f64>>>()?[..] {
        [first, last] => Some(format!("{first}..={last}")),
        [first, a, b] => Some(format!("{first}..={}:{}", a.max(b), a.min(b))),
        _ => None,
    }
}

/// Splits at the commas that are outside JSON's brackets and strings, and outside a distribution's.
fn items(list: &str) -> Result<Vec<&str>, String> {
    let (mut items, mut start, mut depth, mut is_quoted) = (Vec::new(), 0, 0usize, false);
    let mut letters = list.char_indices();
    while let Some((place, letter)) = letters.next() {
        match (letter, is_quoted) {
            ('\\', true) => drop(letters.next()),
            ('"', _) => is_quoted = !is_quoted,
            ('[' | '{', false) => depth += 1,
            (']' | '}', false) => depth = depth.saturating_sub(1),
            ('(', false) if Distribution::is_law(list[start..place].trim()) => {
                letters.find(|(_, letter)| *letter == ')');
            }
            (',', false) if depth == 0 => {
                items.push(list[std::mem::replace(&mut start, place + 1)..place].trim())
            }
            _ => {}
        }
    }
    if is_quoted || depth > 0 {
        return Err("a quote or a bracket is not closed".to_owned());
    }
    items.push(list[start..].trim());
    Ok(items)
}

/// Its numbers are [`scaled`].
struct Range {
    first: i128,
    last: i128,
    step: i128,
    count: i128,
    decimals: usize,
}

impl Range {
    /// None for an item that does not start as a range does.
    fn parse(item: &str) -> Option<Result<Self, String>> {
        let (first, rest) = item.split_once("..").filter(|(first, _)| first.trim().parse::<f64>().is_ok())?;
        let (bound, step) = rest.split_once(':').unwrap_or((rest, "1"));
        let (last, is_inclusive) = bound.strip_prefix('=').map_or((bound, false), |last| (last, true));
        let Some(([first, last, step], decimals)) = scaled([first, last, step]) else {
            return Some(Err(format!("`{item}` is not a range, such as `1..=5` or `0..1:0.25`")));
        };
        let reach = (last - first) * step.signum() - i128::from(!is_inclusive);
        Some(if step == 0 || reach < 0 {
            Err(format!("the range `{item}` is empty; `..=` includes its end, and `:-1` counts down"))
        } else if reach / step.abs() >= MOST_RUNS as i128 {
            Err(format!("the range `{item}` has more than {MOST_RUNS} values"))
        } else {
            Ok(Self { first, last, step, count: reach / step.abs() + 1, decimals })
        })
    }

    fn values(self) -> impl Iterator<Item = String> {
        (0..self.count).map(move |index| decimal(self.first + index * self.step, self.decimals))
    }
}

/// The numbers as whole multiples of one power of ten, so that steps of 0.1 stay exact.
fn scaled(texts: [&str; 3]) -> Option<([i128; 3], usize)> {
    let plain = |text: &str| match text.trim().parse::<i128>() {
        Ok(whole) => Some(whole.to_string()),
        Err(_) => text
            .trim()
            .parse::<f64>()
            .ok()
            .filter(|_| !text.starts_with(".."))
            .map(|number| number.to_string()),
    };
    let texts = [plain(texts[0])?, plain(texts[1])?, plain(texts[2])?];
    let parts = texts.each_ref().map(|text| text.split_once('.').unwrap_or((text, "")));
    let decimals = parts.iter().map(|(_, fraction)| fraction.len()).max()?;
    let numbers =
        parts.map(|(whole, fraction)| format!("{whole}{fraction:0<decimals$}").parse::<i128>().ok());
    let numbers = numbers.map(|number| number.filter(|number| number.unsigned_abs() < 1 << 120));
    Some(([numbers[0]?, numbers[1]?, numbers[2]?], decimals))
}

fn decimal(number: i128, decimals: usize) -> String {
    let digits = format!("{:0width$}", number.abs(), width = decimals + 1);
    let (whole, fraction) = digits.split_at(digits.len() - decimals);
    let (sign, fraction) = (if number < 0 { "-" } else { "" }, fraction.trim_end_matches('0'));
    if fraction.is_empty() { format!("{sign}{whole}") } else { format!("{sign}{whole}.{fraction}") }
}

/// `12:30` is good text, so only its refusal shows that a range was meant.
pub fn advice_on_ranges(refused: &str) -> String {
    as_range(refused)
        .map_or_else(String::new, |range| format!("; a range is `FIRST..=LAST:STEP`, as in `{range}`"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_and_ranges_mix() {
        let values = |list| expand(list).unwrap().join(" ");
        assert_eq!(values("1, 3..5,a..b"), "1 3 4 a..b");
        assert_eq!(values("-0.1..=0.3:0.1"), "-0.1 0 0.1 0.2 0.3");
        assert_eq!(values("1e-3..=2e-3:5e-4"), "0.001 0.0015 0.002");
        assert_eq!(values("3..0:-1"), "3 2 1");
        assert_eq!(values("gamma(2,1), 3,a(b,c)"), "gamma(2,1) 3 a(b c)");
        assert_eq!(values(r#"[1,2],"a,\"b",{"x":1,"y":2}"#), r#"[1,2] "a,\"b" {"x":1,"y":2}"#);
    }

    #[test]
    fn a_forgotten_step_is_doubted() {
        let expected =
            "`0.1..0.9` has only the value 0.1, since its step is 1; add `:STEP`, as in `0.1..0.9:0.1`";
        assert_eq!(doubts("7,0.1..0.9"), [expected]);
        assert!(doubts("0..=1.25")[0].starts_with("`0..=1.25` stops at 1,"));
        assert_eq!(doubts("1..5,0.5..=2.5,3..=3,0.1..0.9:1,a..b"), [""; 0]);
    }

    #[test]
    fn other_notations_of_a_range_are_known() {
        let ranges = ["60:120:20", "60:20:120", "60-120", "-3", "a:b"]
            .map(|value| as_range(value).unwrap_or_default());
        assert_eq!(ranges, ["60..=120:20", "60..=120:20", "60..=120", "", ""]);
    }

    #[test]
    fn a_mistake_is_no_list() {
        for list in ["", "1,,2", "[1", "1..1", "5..=1", "1..9:0", "1..x", "0..inf", "0..1e300", "0..1:1e-9"] {
            assert!(expand(list).is_err(), "{list}");
        }
    }
}
