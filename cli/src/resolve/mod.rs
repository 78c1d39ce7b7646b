//! `resolve`: resamples a recording so that its code runs at the nominal rate.
