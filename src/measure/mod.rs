//! Measures the quality of recorded code.
