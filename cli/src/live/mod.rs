//! `devices`, `play`, `listen` and `jam`: time code on sound cards.
