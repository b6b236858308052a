//! How much a file may hold. `docs/files.md` states the same numbers.

/// One file, loose or inside an archive.
pub const FILE_BYTES: u64 = 64 << 20;
/// All that is read of one archive or folder, once unpacked.
pub const UNPACKED_BYTES: u64 = 256 << 20;
/// Files in an archive or a folder.
pub const MEMBERS: usize = 10_000;
/// Levels searched in a folder, the folder itself included.
pub const FOLDER_DEPTH: usize = 3;
/// Lines of titles and comments above a header.
pub const TITLE_LINES: usize = 100;
/// Cells of a grid: 625 ha at 0.5 m.
pub const CELLS: usize = 25_000_000;
/// Edges visited to tell the holes of a shapefile from its outer rings.
pub const RING_TESTS: usize = 2_000_000_000;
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
