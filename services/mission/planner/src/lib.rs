//! Routes that cover a field.
