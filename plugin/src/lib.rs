//! The Biphase plugin.
