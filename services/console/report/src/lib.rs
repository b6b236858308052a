//! A mission's report.
