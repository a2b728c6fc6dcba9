//! A summary function in words.

use crate::base::budget::{Budget, Stop};
use crate::base::int::Int;
use crate::evidence::geometry::staircase::{Pattern, Segment, Staircase};
use crate::solve::cover::summaries::Enclosure;

/// A function with more cases than this is shown by its first and last.
const MOST_CASES: usize = 6;
const VALUES_LISTED: i64 = 8;
/// A pattern with more jumps than this is shown as a recurrence.
const MOST_FLOORS: usize = 3;

pub fn describe(enclosure: &Enclosure, budget: &Budget) -> Result<String, Stop> {
    let Some(first) = enclosure.upper.need(&Int::ZERO) else { return Ok("no run".into()) };
    let needs = if first.is_positive() { format!("needs n ≥ {first}; ") } else { String::new() };
    let Some(exact) = enclosure.exact(budget)? else {
        let is_first_known = enclosure.lower.need(&Int::ZERO).as_ref() == Some(&first);
        let needs = if is_first_known { &needs } else { "" };
        return Ok(format!("{needs}grows faster than any line{}", first_values(enclosure, &first)));
    };
    let mut cases: Vec<(Int, String)> = Vec::new();
    for segment in &exact.segments {
        budget.tick()?;
        cases.push((segment.from.clone(), formula(segment, &exact)));
    }
    cases.extend(exact.top.map(|top| (top, "∞".into())));
    if let [(_, only)] = &cases[..] {
        return Ok(format!("{needs}n ↦ {only}"));
    }
    let mut cases: Vec<String> =
        cases.iter().map(|(from, formula)| format!("{formula} from n = {from}")).collect();
    if cases.len() > MOST_CASES {
        let hidden = MOST_CASES - 2..cases.len() - 1;
        cases.splice(hidden.clone(), [format!("{} more cases", hidden.len())]);
    }
    Ok(format!("{needs}n ↦ {}", cases.join(", then ")))
}

/// The values on which both sides agree, from the first input with a run.
fn first_values(enclosure: &Enclosure, first: &Int) -> String {
    let exact = (0..VALUES_LISTED).map(|offset| first + offset).map_while(|input| {
        let value = enclosure.lower.at(&input).finite()?;
        (enclosure.upper.at(&input).finite()? == value).then(|| format!("{input} ↦ {value}, "))
    });
    let values: String = exact.collect();
    if values.is_empty() { values } else { format!(": {values}…") }
}

fn plus(amount: &Int) -> String {
    match amount {
        amount if amount.is_zero() => String::new(),
        amount if amount.is_negative() => format!(" − {}", amount.abs()),
        amount => format!(" + {amount}"),
    }
}

fn times(factor: &Int) -> String {
    if *factor == Int::ONE { String::new() } else { factor.to_string() }
}

fn formula(segment: &Segment, whole: &Staircase) -> String {
    let Segment { from, shift, repeat } = segment;
    let Some(Pattern { period, lift, segments }) = repeat.as_deref() else {
        return format!("n{}", plus(shift));
    };
    if *period == Int::ONE {
        return format!("{}n{}", lift + 1, plus(&(shift - from * lift)));
    }
    // Each jump in the pattern adds its height once in every period.
    let ends =
        segments.iter().skip(1).map(|next| (&next.from, &next.shift)).chain([(period, lift)]);
    let jumps =
        segments.iter().zip(ends).map(|(step, (end, next))| (from + end, next - &step.shift));
    let jumps: Vec<(Int, Int)> = jumps.filter(|(_, height)| height.is_positive()).collect();
    if jumps.len() > MOST_FLOORS || segments.iter().any(|step| step.repeat.is_some()) {
        let first = whole.at(from).finite().unwrap_or_default();
        return format!(
            "a pattern that begins at {first} and rises by {} every {period}",
            period + lift
        );
    }
    let (mut floors, mut constant) = (String::new(), shift.clone());
    for (place, height) in jumps {
        let offset = (-place).modulo(period);
        constant = constant - &height * (from + &offset).div_floor(period);
        let top = if offset.is_zero() { "n".into() } else { format!("(n{})", plus(&offset)) };
        floors += &format!(" + {}⌊{top}/{period}⌋", times(&height));
    }
    format!("n{floors}{}", plus(&constant))
}
