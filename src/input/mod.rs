//! Reads text as people save it: encodings, tables, numbers, and nested documents with line numbers.

pub mod json;
pub mod location;
pub mod number;
pub mod table;
pub mod text;
pub mod tree;
pub mod words;
pub mod yaml;
