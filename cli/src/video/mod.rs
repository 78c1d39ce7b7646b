//! `convert` and `inspect`: time code in video carriers.
