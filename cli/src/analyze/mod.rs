//! `analyze`: explains the quality of recorded code.
