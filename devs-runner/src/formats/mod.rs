//! What is read and written: text files, values, tables, XML, change files and charts.

pub(crate) mod cells;
#[cfg(feature = "full")]
pub(crate) mod changes;
#[cfg(feature = "full")]
pub(crate) mod chart;
#[cfg(feature = "full")]
pub(crate) mod files;
#[cfg(feature = "full")]
pub(crate) mod table;
pub(crate) mod text;
pub(crate) mod xml;
