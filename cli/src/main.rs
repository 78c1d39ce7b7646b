//! The `biphase` command.

fn main() {}
