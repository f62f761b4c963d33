//! The largest inputs kdrop accepts. Each is checked before memory is set aside for it.

use crate::error::{Error, Result};

pub const NODES: usize = 5_000;
pub const LINKS: usize = 200_000;
pub const WAVELENGTHS: u64 = 4_096;
/// Fibers side by side on a link.
pub const PARALLEL: u64 = 64;
/// Transmitters or receivers at a node.
pub const TRANSCEIVERS: u64 = 1_000_000;
pub const CUTS_A_REQUEST: f64 = 1_000.0;
pub const POINTS: usize = 100_000;
pub const PATHS: u64 = 64;
pub const SAMPLES: u64 = 10_000;
pub const REPLICATIONS: u64 = 1_000_000;
pub const REQUESTS: u64 = 1_000_000_000_000_000;
pub const LOAD: u64 = 10_000_000;
/// Gb/s of a request.
pub const BITRATE: u64 = 1_000_000;
pub const LENGTH: f64 = 1e12;
pub const SHARDS: u64 = 100_000;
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
