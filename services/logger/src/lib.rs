//! Records every message.
