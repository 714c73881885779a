//! What is read and written: text files, values, tables, XML, change files and charts.

pub(crate) mod changes;
pub(crate) mod chart;
pub(crate) mod files;
pub(crate) mod table;
pub(crate) mod text;
pub(crate) mod xml;
