//! Film footage and the projection leader.
