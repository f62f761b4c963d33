//! The largest files that are read. Each limit is checked before memory is set aside.

use crate::error::{Error, Result};

/// Bytes in any file but a trace, which is streamed.
pub const FILE_BYTES: u64 = 64 << 20;
/// Bytes that a workbook unpacks to.
pub const UNPACKED_BYTES: u64 = 256 << 20;
pub const SHEETS: usize = 1_000;
/// Different columns or attributes of the links or the nodes of a file.
pub const ATTRIBUTES: usize = 1_000;
/// Bytes in one line of a table or a trace.
pub const LINE_BYTES: usize = 16 << 20;
/// Nesting in YAML, JSON, GML and XML.
pub const DEPTH: usize = 64;
/// Values in one YAML, JSON, GML or XML document, and cells in a workbook or a table of links.
pub const VALUES: usize = 4_000_000;
/// Bytes of memory that YAML anchors and aliases may add to a document.
pub const ALIAS_BYTES: usize = 16 << 20;

/// Refuses `count` things above `limit`.
pub fn check(count: usize, limit: usize, things: &str) -> Result<()> {
    if count <= limit {
        return Ok(());
    }
    Err(Error::input(
        format!("more {things} than the limit of {limit}"),
        format!("use at most {limit} {things}"),
    ))
}
