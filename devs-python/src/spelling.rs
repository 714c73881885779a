//! Python's values as the data that a model reads: JSON, with words for the floats that are not finite.

use std::io::Write;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyBytes, PyDict, PyFloat, PyInt, PyList, PyString, PyTuple};

/// A model reads nothing deeper, and a list may hold itself.
const DEEPEST: usize = 128;

/// Up to here, a whole float is the integer that it shows.
const MOST_EXACT: f64 = (1_u64 << 53) as f64;

/// A value as it is spelt after `--set`.
#[pyfunction]
pub fn spell(value: &Bound<PyAny>) -> PyResult<String> {
    let mut out = Vec::new();
    write_data(value, &mut out)?;
    Ok(String::from_utf8_lossy(&out).into_owned())
}

/// A line for each value. Those that will lie within JSON have quotes around all text.
#[pyfunction]
pub fn spell_column<'py>(values: &Bound<'py, PyList>, is_inner: bool) -> PyResult<Bound<'py, PyBytes>> {
    let mut out = Vec::new();
    for value in values {
        if is_inner { write_json(&value, &mut out, 0) } else { write_data(&value, &mut out) }?;
        out.push(b'\n');
    }
    Ok(PyBytes::new(values.py(), &out))
}

/// A line for each of `count` structs, from the lines of their fields.
#[pyfunction]
pub fn spell_structs<'py>(
    py: Python<'py>,
    fields: Vec<(String, Bound<'py, PyBytes>)>,
    count: usize,
) -> Bound<'py, PyBytes> {
    let keyed = fields.iter().map(|(name, cells)| {
        (format!("{}:", serde_json::Value::from(&**name)), cells.as_bytes().split(|byte| *byte == b'\n'))
    });
    let (mut fields, mut out): (Vec<_>, _) = (keyed.collect(), Vec::new());
    for _ in 0..count {
        out.push(b'{');
        for (place, (key, cells)) in fields.iter_mut().enumerate() {
            out.extend((place > 0).then_some(b','));
            out.extend_from_slice(key.as_bytes());
            out.extend_from_slice(cells.next().unwrap_or_default());
        }
        out.extend_from_slice(b"}\n");
    }
    PyBytes::new(py, &out)
}

/// Text stays bare, so that it may spell a number or JSON too, unless a `String` would then read it as other text.
fn write_data(value: &Bound<PyAny>, out: &mut Vec<u8>) -> PyResult<()> {
    if let Ok(text) = value.cast::<PyString>() {
        let text = text.to_str()?;
        let is_misread =
            matches!(text.trim(), "" | "null") || text.trim().starts_with('"') || text.contains("\"Some\"");
        if !is_misread && !text.contains(char::is_control) {
            out.extend_from_slice(text.as_bytes());
            return Ok(());
        }
    }
    let start = out.len();
    write_json(value, out, 0)?;
    // Flags such as `--until` take `inf` only without quotes.
    if matches!(&out[start..], br#""inf""# | br#""-inf""# | br#""NaN""#) {
        out.pop();
        out.remove(start);
    }
    Ok(())
}

pub fn write_json(value: &Bound<PyAny>, out: &mut Vec<u8>, depth: usize) -> PyResult<()> {
    if depth > DEEPEST {
        return Err(PyValueError::new_err(format!("a value is nested more than {DEEPEST} levels deep")));
    } else if let Ok(text) = value.cast::<PyString>() {
        write_text(text.to_str()?, out)?;
    } else if let Ok(float) = value.cast::<PyFloat>() {
        write_float(float.value(), out)?;
    } else if value.is_none() {
        out.extend_from_slice(b"null");
    } else if let Ok(truth) = value.cast::<PyBool>() {
        write!(out, "{}", truth.is_true())?;
    } else if value.is_exact_instance_of::<PyInt>() {
        match value.extract::<i64>() {
            Ok(integer) => write!(out, "{integer}")?,
            Err(_) => write!(out, "{value}")?,
        }
    } else if value.is_instance_of::<PyList>() || value.is_exact_instance_of::<PyTuple>() {
        out.push(b'[');
        for (place, item) in value.try_iter()?.enumerate() {
            out.extend((place > 0).then_some(b','));
            write_json(&item?, out, depth + 1)?;
        }
        out.push(b']');
    } else if let Ok(entries) = value.cast::<PyDict>() {
        out.push(b'{');
        for (place, (key, item)) in entries.copy()?.iter().enumerate() {
            out.extend((place > 0).then_some(b','));
            let start = out.len();
            write_json(&key, out, depth + 1)?;
            if out[start] != b'"' {
                let json = out.split_off(start);
                write_text(&String::from_utf8_lossy(&json), out)?;
            }
            out.push(b':');
            write_json(&item, out, depth + 1)?;
        }
        out.push(b'}');
    } else {
        let plain = value.py().import("devs._values")?.call_method1("plain", (value,))?;
        write_json(&plain, out, depth + 1)?;
    }
    Ok(())
}

fn write_text(text: &str, out: &mut Vec<u8>) -> std::io::Result<()> {
    Ok(serde_json::to_writer(out, text)?)
}

/// A whole float serves for an integer too, since pandas makes floats of integers so readily.
fn write_float(float: f64, out: &mut Vec<u8>) -> std::io::Result<()> {
    if !float.is_finite() {
        write!(out, "\"{float}\"")
    } else if (float as i64 as f64).to_bits() == float.to_bits() && float.abs() <= MOST_EXACT {
        write!(out, "{}", float as i64)
    } else {
        Ok(serde_json::to_writer(out, &float)?)
    }
}
