//! The output or the trace of one run, as the columns in which it has come.

use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes, PyTuple};

use crate::cells::Cells;
use crate::tape::{Cursor, Decoder, Token, within};

#[pyclass(module = "devs._native")]
#[derive(Default)]
pub struct Rows {
    /// An event, a model and a name for each number in `labels`.
    #[pyo3(get)]
    names: Vec<[String; 3]>,
    times: Vec<u8>,
    labels: Vec<u8>,
    /// Where each row's value starts on `tape`.
    starts: Vec<usize>,
    pub tape: Vec<u8>,
}

impl Rows {
    /// Takes the new labels and the columns of one frame.
    pub fn extend(&mut self, mut cursor: Cursor) {
        cursor.token();
        while within(&mut cursor).is_some() {
            self.names.push([(); 3].map(|()| String::from_utf8_lossy(bytes(&mut cursor)).into_owned()));
            cursor.token();
        }
        let [times, labels, lengths, values] = [(); 4].map(|()| bytes(&mut cursor));
        self.append(times, labels, lengths, values);
    }

    fn append(&mut self, times: &[u8], labels: &[u8], lengths: &[u8], values: &[u8]) {
        let mut start = self.tape.len();
        for length in lengths.as_chunks().0 {
            self.starts.push(start);
            start += u32::from_le_bytes(*length) as usize;
        }
        self.times.extend_from_slice(times);
        self.labels.extend_from_slice(labels);
        self.tape.extend_from_slice(values);
    }
}

fn bytes<'a>(cursor: &mut Cursor<'a>) -> &'a [u8] {
    match cursor.token() {
        Token::Text(bytes) | Token::Bytes(bytes) => bytes,
        _ => &[],
    }
}

#[pymethods]
impl Rows {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    fn __len__(&self) -> usize {
        self.starts.len()
    }

    fn __getstate__<'py>(&self, py: Python<'py>) -> (Vec<[String; 3]>, [Bound<'py, PyBytes>; 4]) {
        let ends = self.starts.iter().copied().skip(1).chain([self.tape.len()]);
        let lengths =
            self.starts.iter().zip(ends).flat_map(|(start, end)| ((end - start) as u32).to_le_bytes());
        let columns = [&self.times, &self.labels, &lengths.collect(), &self.tape];
        (self.names.clone(), columns.map(|column| PyBytes::new(py, column)))
    }

    fn __setstate__(&mut self, state: (Vec<[String; 3]>, [Bound<PyBytes>; 4])) {
        let (names, columns) = state;
        let [times, labels, lengths, values] = columns.each_ref().map(|column| column.as_bytes());
        self.names = names;
        self.append(times, labels, lengths, values);
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        (py.get_type::<Self>(), (), self.__getstate__(py)).into_pyobject(py)
    }

    /// As `float64`.
    fn times<'py>(&self, py: Python<'py>) -> Bound<'py, PyByteArray> {
        PyByteArray::new(py, &self.times)
    }

    /// As `uint32`.
    fn labels<'py>(&self, py: Python<'py>) -> Bound<'py, PyByteArray> {
        PyByteArray::new(py, &self.labels)
    }

    /// The time, the name and the value of one row.
    fn row<'py>(&self, py: Python<'py>, row: usize) -> PyResult<(f64, &str, Bound<'py, PyAny>)> {
        let label = u32::from_le_bytes(self.labels.as_chunks().0[row]) as usize;
        let value = Decoder::new(py).value(Cursor { tape: &self.tape, place: self.starts[row] })?;
        Ok((f64::from_le_bytes(self.times.as_chunks().0[row]), &self.names[label][2], value))
    }

    /// The values of the rows with these numbers, which are `int64`.
    fn cells(this: &Bound<Self>, numbers: &[u8]) -> Cells {
        let starts = &this.borrow().starts;
        let places = numbers.as_chunks().0.iter().map(|number| starts[u64::from_le_bytes(*number) as usize]);
        Cells { rows: this.clone().unbind(), places: places.collect() }
    }
}
