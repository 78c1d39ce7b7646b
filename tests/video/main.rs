//! The video carriers, the user-bit dialects and the film standards, from outside.

mod date;
