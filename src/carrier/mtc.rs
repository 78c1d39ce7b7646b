//! MIDI time code.
