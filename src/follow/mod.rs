//! Frames to a steady clock.
