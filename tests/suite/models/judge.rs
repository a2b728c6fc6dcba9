//! Holds the JSON report on a random model against its interpreter.

use serde_json::Value;

use super::{Class, RandomModel, trace};

/// Counts of locations.
#[derive(Debug, Default)]
pub struct Tally {
    pub locations: usize,
    pub unknown: usize,
    /// Unreachable, also by a search of all states.
    pub confirmed: usize,
    /// Reachable, by a trace that the interpreter could follow.
    pub replayed: usize,
    /// Reachable from a least start above zero.
    pub least: usize,
}

impl Tally {
    /// Counts the locations of a report, or says which is wrong.
    pub fn judge(
        &mut self,
        model: &dyn RandomModel,
        class: Class,
        report: &Value,
    ) -> Result<(), String> {
        let any_start = if class == Class::Integer { -4..13 } else { 0..13 };
        let starts = model.start().map_or(any_start, |start| start..start + 1);
        let explorations = std::cell::LazyCell::new(|| {
            Vec::from_iter(starts.step_by(3).map(|start| model.explore(start)))
        });
        for location in report["locations"].as_array().unwrap() {
            let name = location["name"].as_str().unwrap();
            self.locations += 1;
            match location["verdict"].as_str().unwrap() {
                "unknown" if class == Class::Monotone => Err("it is monotone, but unknown"),
                "unknown" => {
                    self.unknown += 1;
                    Ok(())
                }
                "reachable" => self.follow(model, class, location),
                _ if explorations.iter().any(|it| it.reached.contains(name)) => {
                    Err("it is said to be unreachable, but a run reaches it")
                }
                _ => {
                    self.confirmed += usize::from(explorations.iter().all(|it| it.is_exhaustive));
                    Ok(())
                }
            }
            .map_err(|fault| format!("{name}: {fault}"))?;
        }
        Ok(())
    }

    fn follow(
        &mut self,
        model: &dyn RandomModel,
        class: Class,
        location: &Value,
    ) -> Result<(), &'static str> {
        let name = location["name"].as_str().unwrap();
        let start: i64 = location["start"].as_str().unwrap().parse().unwrap();
        let trace = trace::unfolded(location["trace"].as_array().unwrap());
        let replays = trace.and_then(|trace| model.replay(start, &trace));
        self.replayed += usize::from(replays == Some(true));
        if replays != Some(true) {
            let from_there = model.explore(start);
            if from_there.is_exhaustive && !from_there.reached.contains(name) {
                return Err("it is said to be reachable, but no run reaches it");
            }
        }
        if replays == Some(false) {
            return Err("its trace is no run");
        }
        if location["least"] == false && class == Class::Monotone && model.start().is_none() {
            return Err("it is monotone, but has no least start");
        }
        if location["least"] == true && start > 0 {
            self.least += 1;
            if model.explore(start - 1).reached.contains(name) {
                return Err("a run reaches it from below its least start");
            }
        }
        Ok(())
    }
}
