//! Frames to runs: stretches in which the address keeps step with the position.
