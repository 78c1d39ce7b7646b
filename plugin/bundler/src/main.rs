//! Packs the plugin into bundles.

fn main() {}
