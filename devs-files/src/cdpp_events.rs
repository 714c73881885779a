//! The event files of CD++, whose lines are `hours:minutes:seconds:milliseconds port value`.

use crate::Remark;

/// One line of an event file.
#[derive(Clone, Debug, PartialEq)]
pub struct Event {
    /// In seconds.
    pub time: f64,
    /// An input of the top model, in any letter case.
    pub port: String,
    /// Spelt as after `--set`.
    pub value: String,
    /// From 1 on.
    pub line: usize,
    /// It named a deadline and an output, for a run in real time. They are not kept.
    pub had_deadline: bool,
    /// What is doubtful about its time.
    pub doubt: Option<String>,
}

/// A line without the spaces around it and its comment, which starts at `%`, or at a `#` that begins a word.
pub fn uncommented(line: &str) -> &str {
    let line = line.split('%').next().unwrap_or_default();
    let starts_word = |at: &usize| line[..*at].chars().next_back().is_none_or(char::is_whitespace);
    line[..line.match_indices('#').map(|(at, _)| at).find(starts_word).unwrap_or(line.len())].trim()
}

/// A time without what follows its last number, which CD++ ignores.
fn without_suffix(time: &str) -> &str {
    let last = time.rfind(':').map_or(0, |colon| colon + 1);
    &time[..time[last..]
        .find(|letter: char| !letter.is_ascii_digit() && letter != '.')
        .map_or(time.len(), |end| last + end)]
}

/// A remark on a time such as `0:0:0:165s`, whose unit means nothing.
pub fn doubt(time: &str) -> Option<String> {
    let (seconds, suffix) = (seconds(time)?, &time[without_suffix(time).len()..]);
    (!suffix.is_empty())
        .then(|| format!("`{time}` is read as {seconds} s, since CD++ ignores the `{suffix}`"))
}

/// A time such as `00:01:30:250`, in seconds. A fifth field is a fraction of a millisecond.
pub fn seconds(time: &str) -> Option<f64> {
    let is_number = |field: &str| field.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
    let fields = without_suffix(time).split(':').map(|field| field.parse().ok().filter(|_| is_number(field)));
    let (whole, fraction) = match fields.collect::<Option<Vec<f64>>>()?[..] {
        [hours, minutes, seconds, millis] => ([hours, minutes, seconds, millis], 0.0),
        [hours, minutes, seconds, millis, fraction] => ([hours, minutes, seconds, millis], fraction),
        _ => return None,
    };
    // One division, so that 10 s and 100 ms are exactly what `10.1` reads as.
    let millis = ((whole[0] * 60.0 + whole[1]) * 60.0 + whole[2]) * 1000.0 + whole[3] + fraction;
    Some(millis / 1000.0).filter(|seconds| seconds.is_finite())
}

/// Whether a line starts as an event does.
pub fn is_event(line: &str) -> bool {
    line.split_whitespace().next().and_then(seconds).is_some()
}

/// All events in the order of their times, into which CD++ also sorts them.
pub fn parse(text: &str) -> Result<Vec<Event>, Remark> {
    let lines = (1..).zip(text.lines().map(uncommented)).filter(|(_, line)| !line.is_empty());
    let events = lines.map(|(number, line)| event(line, number).map_err(|cause| Remark::new(number, cause)));
    let mut events = events.collect::<Result<Vec<_>, _>>()?;
    events.sort_by(|a, b| a.time.total_cmp(&b.time));
    Ok(events)
}

fn event(text: &str, line: usize) -> Result<Event, String> {
    let mut words: Vec<_> = text.split_whitespace().collect();
    let had_deadline = words.len() >= 5 && seconds(words[1]).is_some();
    if had_deadline {
        words.remove(3);
        words.remove(1);
    }
    let [time, port, value @ ..] = &words[..] else { return Err(form()) };
    let doubt = doubt(time);
    let time = seconds(time).ok_or_else(|| format!("`{time}` is not a time, such as 00:01:30:250"))?;
    let value = match value {
        ["?"] => "NaN".to_owned(),
        [number] => (*number).to_owned(),
        [first, ..] if first.starts_with('[') => value.concat(),
        _ => return Err(form()),
    };
    Ok(Event { time, port: (*port).to_owned(), value, line, had_deadline, doubt })
}

fn form() -> String {
    "an event is a time, a port and a value, as in `00:00:10:000 in 1`".to_owned()
}
