//! Compares the verdicts about a counter with the runs of the program, both ways.

use serde_json::Value;

use super::{Specimen, is_proved, name_of};

/// The numbers that `harness.h` has too.
const FLAGS: &str = "--range 0..4 --max-stack 7";

#[derive(Debug, Default)]
pub struct Tally {
    /// The calls of `reach_error` that are proved unreachable.
    pub proved: usize,
    /// The locations that the compiled programs reach.
    pub reached: usize,
    /// The runs without a guess that were compared with all runs of their program.
    pub certain: usize,
    pub refused: usize,
}

/// The harness names a location by its beginning: `error@12:` has no column, `range@` no place.
fn is_meant(location: &Value, start: &str) -> bool {
    let name = name_of(location);
    name == start || start.ends_with([':', '@']) && name.starts_with(start)
}

pub fn compare(seed: u64, text: &str, flags: &str, tally: &mut Tally) {
    let specimen = Specimen::new(seed, text);
    let Some(locations) = specimen.check(&format!("{FLAGS} {flags}")) else {
        tally.refused += 1;
        return;
    };
    let mut reached = specimen.run(&[]);
    let has_all_runs = reached.pop_if(|last| last == "all runs").is_some();
    for start in &reached {
        let meant: Vec<&Value> = locations.iter().filter(|it| is_meant(it, start)).collect();
        // Only recursive functions have a location for the stack, and only `f0` for balance.
        if !meant.is_empty() || start.starts_with(['e', 'r']) || start == "balanced@f0" {
            let is_open = meant.iter().any(|it| !is_proved(it));
            specimen.require(is_open, &format!("with {flags}, a run reaches the proved {start}"));
            tally.reached += 1;
        }
    }
    for location in &locations {
        let name = name_of(location);
        tally.proved += usize::from(name.starts_with("error") && is_proved(location));
        let is_certain = location["verdict"] == "reachable" && location["rests_on_guesses"] != true;
        if has_all_runs && is_certain && (name.starts_with("error") || name.starts_with("stack")) {
            let is_real = reached.iter().any(|start| is_meant(location, start));
            specimen.require(is_real, &format!("with {flags}, no run reaches the certain {name}"));
            tally.certain += 1;
        }
    }
}
