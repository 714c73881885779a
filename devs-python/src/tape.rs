//! Reads the binary values that a simulation sends.

use devs_runner::__private::python::tape::{
    BYTES, DIGITS, END, FALSE, FLOAT, INTEGER, LIST, MAP, NULL, TEXT, TRUE,
};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyBytes, PyDict, PyFloat, PyInt, PyList, PyString, PyTuple};

/// So many keys are kept, for rows of structs have the same ones.
const MOST_KEYS: usize = 32;

/// Deeper values would overflow the stack.
const DEEPEST: usize = 500;

#[derive(Clone, Copy)]
pub enum Token<'a> {
    Null,
    Truth(bool),
    Integer(i64),
    Float(f64),
    Text(&'a [u8]),
    Digits(&'a [u8]),
    Bytes(&'a [u8]),
    List,
    Map,
    /// Of a list or a map, or of the tape.
    End,
}

#[derive(Clone, Copy)]
pub struct Cursor<'a> {
    pub tape: &'a [u8],
    pub place: usize,
}

impl<'a> Cursor<'a> {
    fn take<const N: usize>(&mut self) -> Option<[u8; N]> {
        let bytes = *self.tape.get(self.place..)?.first_chunk()?;
        self.place += N;
        Some(bytes)
    }

    fn sized(&mut self) -> Option<&'a [u8]> {
        let length = u32::from_le_bytes(self.take()?) as usize;
        self.place += length;
        self.tape.get(self.place - length..self.place)
    }

    pub fn token(&mut self) -> Token<'a> {
        let token = match self.take().map_or(END, |[tag]| tag) {
            NULL => Some(Token::Null),
            tag @ (FALSE | TRUE) => Some(Token::Truth(tag == TRUE)),
            INTEGER => self.take().map(i64::from_le_bytes).map(Token::Integer),
            FLOAT => self.take().map(f64::from_le_bytes).map(Token::Float),
            TEXT => self.sized().map(Token::Text),
            DIGITS => self.sized().map(Token::Digits),
            BYTES => self.sized().map(Token::Bytes),
            LIST => Some(Token::List),
            MAP => Some(Token::Map),
            _ => None,
        };
        token.unwrap_or(Token::End)
    }

    /// Passes over one whole value.
    pub fn skip(&mut self) {
        let mut depth = 0_usize;
        loop {
            match self.token() {
                Token::List | Token::Map => depth += 1,
                Token::End => depth = depth.saturating_sub(1),
                _ => {}
            }
            if depth == 0 {
                return;
            }
        }
    }
}

/// Makes Python's objects.
pub struct Decoder<'a, 'py> {
    py: Python<'py>,
    keys: Vec<(&'a [u8], Bound<'py, PyAny>)>,
}

impl<'a, 'py> Decoder<'a, 'py> {
    pub fn new(py: Python<'py>) -> Self {
        Self { py, keys: Vec::new() }
    }

    /// `None` stands for a place beyond the tape too.
    pub fn value(&mut self, mut cursor: Cursor<'a>) -> PyResult<Bound<'py, PyAny>> {
        self.starting_with(cursor.token(), &mut cursor, 0, false)
    }

    /// A list within a key becomes a tuple, and so does a map, as its values.
    fn starting_with(
        &mut self,
        token: Token<'a>,
        cursor: &mut Cursor<'a>,
        depth: usize,
        is_key: bool,
    ) -> PyResult<Bound<'py, PyAny>> {
        let py = self.py;
        Ok(match token {
            Token::Null | Token::End => py.None().into_bound(py),
            Token::Truth(truth) => PyBool::new(py, truth).to_owned().into_any(),
            Token::Integer(integer) => PyInt::new(py, integer).into_any(),
            Token::Float(float) => PyFloat::new(py, float).into_any(),
            Token::Text(text) if is_key => self.key(text),
            Token::Text(text) => string(py, text),
            Token::Digits(digits) => py.get_type::<PyInt>().call1((string(py, digits),))?,
            Token::Bytes(bytes) => PyBytes::new(py, bytes).into_any(),
            Token::List | Token::Map if depth == DEEPEST => {
                return Err(PyValueError::new_err(format!(
                    "a value is nested more than {DEEPEST} levels deep"
                )));
            }
            Token::List => {
                let mut items = Vec::new();
                while let Some(token) = within(cursor) {
                    items.push(self.starting_with(token, cursor, depth + 1, is_key)?);
                }
                if is_key { PyTuple::new(py, items)?.into_any() } else { PyList::new(py, items)?.into_any() }
            }
            Token::Map => {
                let entries = PyDict::new(py);
                while let Some(token) = within(cursor) {
                    let key = self.starting_with(token, cursor, depth + 1, true)?;
                    entries.set_item(key, self.starting_with(cursor.token(), cursor, depth + 1, is_key)?)?;
                }
                if is_key { entries.values().to_tuple().into_any() } else { entries.into_any() }
            }
        })
    }

    fn key(&mut self, text: &'a [u8]) -> Bound<'py, PyAny> {
        if let Some((_, key)) = self.keys.iter().find(|(known, _)| *known == text) {
            return key.clone();
        }
        let key = string(self.py, text);
        self.keys.extend((self.keys.len() < MOST_KEYS).then(|| (text, key.clone())));
        key
    }
}

/// The start of the next value in a list or a map.
pub fn within<'a>(cursor: &mut Cursor<'a>) -> Option<Token<'a>> {
    Some(cursor.token()).filter(|token| !matches!(token, Token::End))
}

pub fn string<'py>(py: Python<'py>, text: &[u8]) -> Bound<'py, PyAny> {
    PyString::new(py, &String::from_utf8_lossy(text)).into_any()
}
