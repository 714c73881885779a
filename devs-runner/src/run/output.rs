//! Printing what leaves the top model.

use std::io::{self, BufWriter, Write};

use devs_runtime::__private::data_value;
use devs_runtime::Value;
use serde::{Deserialize, Serialize};

use crate::formats::text;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Format {
    Text,
    JsonLines,
    Csv,
}

pub struct Printer<W: Write = Box<dyn Write>> {
    format: Format,
    out: BufWriter<W>,
}

impl<W: Write> Printer<W> {
    pub fn new(format: Format, out: W) -> io::Result<Self> {
        let mut out = BufWriter::new(out);
        if format == Format::Csv {
            text::write_row(&mut out, &["t", "port", "value"])?;
        }
        Ok(Self { format, out })
    }

    /// A quick build does not optimise the runner. `#[inline]`, here and on what this calls, puts
    /// the work for each message into the model's crate, which it does optimise.
    #[inline]
    pub fn print(&mut self, time: f64, port: &str, value: Value) -> io::Result<()> {
        #[cfg(feature = "python")]
        if crate::python::takes_output() {
            crate::python::rows::output(time, port, value);
            return Ok(());
        }
        let spelt = match self.format {
            Format::Text => text::message(value, time, text::data),
            Format::JsonLines => text::message(value, time, text::json),
            Format::Csv => {
                text::exact_cell(text::message(value, time, text::data), value.get::<String>().is_some())
            }
        };
        self.row(time, port, &spelt)
    }

    /// As [`Self::print`], for a value that is spelt as [`text::data`] spells it.
    pub fn print_data(&mut self, time: f64, port: &str, data: String) -> io::Result<()> {
        #[cfg(feature = "python")]
        if crate::python::takes_output() {
            crate::python::measure(time, port, &data);
            return Ok(());
        }
        match data.parse::<f64>() {
            Ok(float) if !float.is_finite() => self.print(time, port, data_value(&float)),
            _ if self.format == Format::Csv => self.row(time, port, &text::exact_cell(data, true)),
            _ => self.row(time, port, &data),
        }
    }

    #[inline]
    pub fn row(&mut self, time: f64, port: &str, value: &str) -> io::Result<()> {
        let out = &mut self.out;
        match self.format {
            Format::Text => writeln!(out, "{time}\t{port}\t{value}"),
            Format::JsonLines => {
                writeln!(out, r#"{{"t":{time},"port":{},"value":{value}}}"#, text::quoted(port))
            }
            Format::Csv => text::write_row(out, &[&*time.to_string(), &text::inert(port), value]),
        }
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn printed(format: Format) -> String {
        let mut bytes = Vec::new();
        let mut printer = Printer::new(format, &mut bytes).unwrap();
        printer.print(2.5, "done", data_value(&-1)).unwrap();
        printer.print(3.0, "say", data_value(&"=1+1,\"x\"\n!".to_owned())).unwrap();
        printer.print(3.0, "far", data_value(&f64::INFINITY)).unwrap();
        drop(printer);
        String::from_utf8(bytes).unwrap()
    }

    #[test]
    fn text_keeps_one_message_to_a_line() {
        assert_eq!(printed(Format::Text), "2.5\tdone\t-1\n3\tsay\t\"=1+1,\\\"x\\\"\\n!\"\n3\tfar\tinf\n");
    }

    #[test]
    fn json_lines_are_json() {
        let lines = printed(Format::JsonLines);
        assert!(lines.starts_with("{\"t\":2.5,\"port\":\"done\",\"value\":-1}\n"));
        assert_eq!(
            lines.lines().filter(|line| serde_json::from_str::<serde_json::Value>(line).is_ok()).count(),
            3
        );
    }

    #[test]
    fn data_prints_as_its_value_does() {
        for format in [Format::Text, Format::JsonLines, Format::Csv] {
            let mut bytes = Vec::new();
            let mut printer = Printer::new(format, &mut bytes).unwrap();
            for (time, port, data) in
                [(2.5, "done", "-1"), (3.0, "say", r#""=1+1,\"x\"\n!""#), (3.0, "far", "inf")]
            {
                printer.print_data(time, port, data.to_owned()).unwrap();
            }
            drop(printer);
            assert_eq!(String::from_utf8(bytes).unwrap(), printed(format));
        }
    }

    #[test]
    fn csv_text_is_never_a_formula() {
        assert_eq!(
            printed(Format::Csv),
            "t,port,value\n2.5,done,-1\n3,say,\"'=1+1,\"\"x\"\"\n!\"\n3,far,inf\n"
        );
    }
}
