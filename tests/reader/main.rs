//! The reader from outside, on audio made without the generator.

mod damage;
mod mix;
mod score;
mod soak;
mod take;
