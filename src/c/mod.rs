//! From C to models.
//!
//! ```text
//! compile    finds each file's flags, and has the user's compiler preprocess it
//! text       cuts that into tokens, and knows where the user wrote each
//! syntax     parses them
//! elaborate  resolves names and types, and reduces C to a few statements (`program`)
//! analysis   finds calls, copies, pointers and what may end a run, once for all questions
//!
//! sketch     draws the part of the program that one `question` is about
//! reduce     cuts that down to what a model can say and its locations depend on
//! write      prints it as the text of a model
//! ```
//!
//! `load` runs the first four stages, and `model` the last three. Every run of the program without
//! undefined behaviour is a run of the model, under the premises that the model lists.

pub mod analysis;
pub mod compile;
mod elaborate;
mod language;
pub mod library;
pub mod load;
pub mod model;
pub mod problem;
pub mod program;
pub mod question;
mod reduce;
pub mod request;
pub mod sketch;
mod syntax;
pub mod text;
mod write;
