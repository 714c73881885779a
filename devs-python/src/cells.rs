//! Some values of a run, on their way to a typed column of a data frame.

use std::collections::HashMap;

use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyList};

use crate::rows::Rows;
use crate::tape::{Cursor, Decoder, Token, string, within};

/// The place of a field that a row lacks.
const ABSENT: usize = usize::MAX;

/// A float holds every integer up to this one.
const MOST_EXACT: u64 = 1 << 53;

/// A value with more keys is no struct.
const MOST_FIELDS: usize = 1000;

#[pyclass(module = "devs._native", frozen)]
pub struct Cells {
    pub rows: Py<Rows>,
    pub places: Vec<usize>,
}

/// The narrowest column that holds some values without loss, apart from the missing ones.
#[derive(Clone, Copy, PartialEq)]
enum Sort {
    Missing,
    Truth,
    /// It would also fit a column of floats.
    SmallInteger,
    Integer,
    Float,
    Text,
    Object,
}

impl Sort {
    fn with(self, token: Token) -> Self {
        let other = match token {
            Token::Null | Token::End => return self,
            Token::Truth(_) => Self::Truth,
            Token::Integer(integer) if integer.unsigned_abs() <= MOST_EXACT => Self::SmallInteger,
            Token::Integer(_) => Self::Integer,
            Token::Float(_) => Self::Float,
            Token::Text(_) => Self::Text,
            _ => Self::Object,
        };
        match (self, other) {
            (Self::Missing, _) => other,
            _ if self == other => self,
            (Self::SmallInteger, wider @ (Self::Integer | Self::Float))
            | (wider @ (Self::Integer | Self::Float), Self::SmallInteger) => wider,
            _ => Self::Object,
        }
    }
}

type Column<'py> = (&'static str, Bound<'py, PyByteArray>, Option<Bound<'py, PyAny>>);

#[pymethods]
impl Cells {
    fn __len__(&self) -> usize {
        self.places.len()
    }

    /// The cells of each field, if all values are structs or missing.
    fn fields(&self, py: Python) -> Option<Vec<(String, Self)>> {
        let (tape, mut fields) = (&self.rows.borrow(py).tape, Vec::<(&[u8], Vec<usize>)>::new());
        for (row, &place) in self.places.iter().enumerate() {
            let mut cursor = Cursor { tape, place };
            match cursor.token() {
                Token::Map => {}
                Token::Null | Token::End => continue,
                _ => return None,
            }
            let mut expected = 0;
            while let Some(key) = within(&mut cursor) {
                let Token::Text(key) = key else { return None };
                if fields.get(expected).is_none_or(|(known, _)| *known != key) {
                    expected = fields.iter().position(|(known, _)| *known == key).unwrap_or(fields.len());
                }
                if expected == MOST_FIELDS {
                    return None;
                } else if expected == fields.len() {
                    fields.push((key, vec![ABSENT; self.places.len()]));
                }
                fields[expected].1[row] = cursor.place;
                cursor.skip();
                expected += 1;
            }
        }
        let cells = |(name, places)| {
            (String::from_utf8_lossy(name).into_owned(), Self { rows: self.rows.clone_ref(py), places })
        };
        Some(fields.into_iter().map(cells).collect())
    }

    /// As many cells, all of them missing.
    fn blank(&self, py: Python) -> Self {
        Self { rows: self.rows.clone_ref(py), places: vec![ABSENT; self.places.len()] }
    }

    /// A sort, the bytes of an array, and more: for `bool` and `int` a mask of the missing values, if there are
    /// any; for `text` the texts that its codes stand for; for `object` the values.
    fn column<'py>(&self, py: Python<'py>) -> PyResult<Column<'py>> {
        let tape = &self.rows.borrow(py).tape;
        let tokens = || self.places.iter().map(|&place| Cursor { tape, place }.token());
        let mask = || {
            let mask: Vec<_> =
                tokens().map(|token| u8::from(matches!(token, Token::Null | Token::End))).collect();
            mask.contains(&1).then(|| PyByteArray::new(py, &mask).into_any())
        };
        let (name, bytes, more): (_, Vec<u8>, _) = match tokens().fold(Sort::Missing, Sort::with) {
            Sort::Missing => ("missing", Vec::new(), None),
            Sort::Truth => {
                ("bool", tokens().map(|token| matches!(token, Token::Truth(true)).into()).collect(), mask())
            }
            Sort::SmallInteger | Sort::Integer => {
                let integer = |token| if let Token::Integer(integer) = token { integer } else { 0 };
                ("int", tokens().flat_map(|token| integer(token).to_ne_bytes()).collect(), mask())
            }
            Sort::Float => {
                let float = |token| match token {
                    Token::Float(float) => float,
                    Token::Integer(integer) => integer as f64,
                    _ => f64::NAN,
                };
                ("float", tokens().flat_map(|token| float(token).to_ne_bytes()).collect(), None)
            }
            Sort::Text => {
                let (mut codes, mut texts) = (HashMap::new(), Vec::new());
                let mut code = |token| {
                    let Token::Text(text) = token else { return -1 };
                    *codes.entry(text).or_insert_with(|| {
                        texts.push(string(py, text));
                        texts.len() as i64 - 1
                    })
                };
                let bytes = tokens().flat_map(|token| code(token).to_ne_bytes()).collect();
                ("text", bytes, Some(PyList::new(py, texts)?.into_any()))
            }
            Sort::Object => ("object", Vec::new(), Some(self.objects(py)?.into_any())),
        };
        Ok((name, PyByteArray::new(py, &bytes), more))
    }

    fn objects<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        let tape = &self.rows.borrow(py).tape;
        let mut decoder = Decoder::new(py);
        let values = self.places.iter().map(|&place| decoder.value(Cursor { tape, place }));
        PyList::new(py, values.collect::<PyResult<Vec<_>>>()?)
    }
}
