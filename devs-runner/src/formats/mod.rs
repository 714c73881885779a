//! The kinds of text that are read and written: values, tables, XML, change files and charts.

pub(crate) mod changes;
pub(crate) mod chart;
pub(crate) mod table;
pub(crate) mod text;
pub(crate) mod xml;
