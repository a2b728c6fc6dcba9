//! The integration tests, as one binary so that they link once.

mod models;
mod support;

mod boundaries;
#[cfg(feature = "c")]
mod c;
#[cfg(feature = "c")]
mod c_cases;
#[cfg(feature = "c")]
mod c_runs;
#[cfg(feature = "c")]
mod c_surveys;
mod certificates;
mod command_line;
#[cfg(all(feature = "c", unix))]
mod databases;
mod doubts;
mod errors;
mod exact;
mod examples;
mod files;
mod flags;
mod forged;
mod frames;
mod fuzz;
mod language;
mod large_constants;
mod large_texts;
mod library;
mod limits;
mod loose;
mod manual;
mod paper;
mod roles;
mod sarif;
mod saving;
mod statements;
mod stored;
mod tight;
mod traces;
mod translations;
mod verdicts;
mod warnings;
mod z3;
