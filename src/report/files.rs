//! The names of the report's files, and the marks by which kdrop knows that it wrote them.

pub const PAGE: &str = "report.html";
/// How every drawing and page begins.
pub const MARK: &str = "<!-- Drawn by kdrop";
/// How every table begins.
pub const TABLE_MARK: &str = "point,topology,";
