//! The generators, the properties and the shrinker, from outside.

mod bound;
mod drivers;
mod features;
mod generator;
mod integrity;
mod lazy;
mod planted;
mod premises;
mod steering;
