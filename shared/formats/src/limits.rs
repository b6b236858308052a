//! How much a file may hold. `docs/files.md` states the same numbers.

/// One file, loose or inside an archive.
pub const FILE_BYTES: u64 = 64 << 20;
/// Levels of elements or brackets.
pub const NESTING: usize = 64;
/// XML elements and attributes, or JSON values. Each costs far more memory than its text.
pub const NODES: usize = 8_000_000;
/// Points of all the polygons and lines of a file.
pub const VERTICES: usize = 2_000_000;
/// Places where one polygon meets itself. Repair takes time and memory for each.
pub const CROSSINGS: usize = 10_000;
/// Pairs of edges compared, for each edge of a polygon on average.
pub const COMPARISONS_PER_EDGE: usize = 1_000;
/// The extent of one polygon or route. Anything wider is metres taken for degrees.
pub const SPAN_DEG: f64 = 5.0;
/// Characters kept of a name.
pub const NAME_CHARS: usize = 200;
/// Warnings given one by one; the rest are counted.
pub const WARNINGS: usize = 20;
