//! The cable-driven agribot.
