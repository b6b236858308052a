//! Topics and payloads, as types.
