//! Reads text files and CSV tables in the forms in which people save them.

pub(crate) mod csv_table;
pub(crate) mod decoding;
