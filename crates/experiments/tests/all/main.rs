//! The tests of the studies and of what they share.

mod output;
mod pet;
mod spectral;
