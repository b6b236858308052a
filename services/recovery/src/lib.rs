//! The only sender of commands.
