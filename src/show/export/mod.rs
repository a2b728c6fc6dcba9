//! A model in other notations, for people and for other tools.

pub mod dot;
pub mod horn;
pub mod thin;
pub mod vas;
