//! The results of a run: all of them, up to a limit on memory.

use std::collections::VecDeque;

use devs_runner::__private::{ROW_END, print_results, result_cells};
use serde_json::{Value as Json, json};

const MOST_BYTES: usize = 64 << 20;

/// A page gets no more at once.
const MOST_SHOWN: u64 = 2000;

#[derive(Default)]
pub struct Results {
    /// As the simulation has sent them, each with its number of rows.
    batches: VecDeque<(u64, String)>,
    bytes: usize,
    count: u64,
    /// How many of the earliest are no longer kept.
    dropped: u64,
}

impl Results {
    /// From the count of its rows, a space, and the rows.
    pub fn take(&mut self, batch: &str) {
        let Some((Ok(count), rows)) = batch.split_once(' ').map(|(count, rows)| (count.parse(), rows)) else {
            return;
        };
        (self.count, self.bytes) = (self.count + count, self.bytes + rows.len());
        self.batches.push_back((count, rows.to_owned()));
        while self.bytes > MOST_BYTES
            && let Some((count, rows)) = self.batches.pop_front()
        {
            (self.dropped, self.bytes) = (self.dropped + count, self.bytes - rows.len());
        }
    }

    fn rows(&self) -> impl DoubleEndedIterator<Item = &str> {
        self.batches.iter().flat_map(|(_, rows)| rows.split_terminator(ROW_END))
    }

    /// The latest from number `first` on, in the form of the log.
    pub fn since(&self, first: u64) -> Json {
        let row = |row| {
            let (time, port, data) = result_cells(row);
            let time: f64 = time.parse().unwrap_or_default();
            match port {
                "" => json!([time, "control", "", "", serde_json::from_str::<Json>(data).ok(), 0]),
                _ => json!([time, "output", "", port, data, 0]),
            }
        };
        let wanted = self.count.saturating_sub(first).min(MOST_SHOWN) as usize;
        let mut rows: Vec<_> = self.rows().rev().take(wanted).map(row).collect();
        rows.reverse();
        json!({ "count": self.count, "dropped": self.dropped, "rows": rows })
    }

    /// The outputs as CSV, and the lines of controls.
    pub fn printed(&self) -> Result<(String, String), String> {
        print_results(self.rows()).map_err(|error| format!("cannot write the results: {error}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn beyond_the_limit_the_earliest_are_dropped_and_counted() {
        let (mut results, value) = (Results::default(), "7".repeat(MOST_BYTES / 4 - 100));
        for time in 0..6 {
            results.take(&format!("2 {time}\tlong\t{value}{ROW_END}{time}\tshort\t1{ROW_END}"));
        }
        let last = json!({ "count": 12, "dropped": 4, "rows": [[5.0, "output", "", "short", "1", 0]] });
        assert_eq!(results.since(11), last);
    }
}
