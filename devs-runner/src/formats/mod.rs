//! What is read and written: text files, values, XML, change files and charts.

#[cfg(feature = "full")]
pub(crate) mod changes;
#[cfg(feature = "full")]
pub(crate) mod chart;
#[cfg(feature = "full")]
pub(crate) mod files;
pub(crate) mod text;
pub(crate) mod xml;
