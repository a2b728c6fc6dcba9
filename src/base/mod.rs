//! Numbers, ids and limits: the vocabulary of every later stage.

pub mod budget;
pub mod cancel;
pub mod class;
pub mod graph;
pub mod ids;
pub mod int;
pub mod intern;
pub mod interval;
pub mod partition;
pub mod rounds;
pub mod search;
pub mod threads;
