//! The functions whose cycles the user vouches for, by `--bounded` or by a comment.

use crate::base::graph::Set;
use crate::c::problem::{Doubt, Problem, list};
use crate::c::program::FunctionId;
use crate::survey::caveats::Notes;
use crate::survey::{Project, names};

/// Whether one of the comments at the end of a text begins with `pvas: bounded`.
fn ends_with_mark(mut text: &str) -> bool {
    loop {
        text = text.trim_end();
        let line = text.rfind('\n').map_or(0, |end| end + 1);
        let start = match text.ends_with("*/") {
            true => text.rfind("/*"),
            false => text[line..].trim_start().starts_with("//").then_some(line),
        };
        // A comment at the end of a line of code is about that code.
        let is_alone = |start: &usize| {
            text[..*start]
                .rsplit('\n')
                .next()
                .is_none_or(|it| it.trim().is_empty() || it.trim_end().ends_with("*/"))
        };
        let Some(start) = start.filter(is_alone) else { return false };
        let words =
            text[start..].trim_start_matches(|it: char| it.is_whitespace() || "/*!".contains(it));
        let rest =
            words.strip_prefix("pvas:").and_then(|it| it.trim_start().strip_prefix("bounded"));
        if rest.is_some_and(|rest| !rest.starts_with(char::is_alphanumeric)) {
            return true;
        }
        text = &text[..start];
    }
}

pub fn vouched(project: &Project, notes: &mut Notes) -> Result<Set<FunctionId>, Problem> {
    let (analysis, source, mut vouched) = (&project.analysis, project.source(), Set::default());
    for name in &project.request.bounded {
        vouched.extend(names::functions(&analysis.program, name)?);
    }
    if source.text().contains("pvas:") {
        for (id, _) in
            analysis.program.bodies().filter(|it| !analysis.program.functions[it.0].is_stand_in)
        {
            let start = project.places.span(analysis.program.functions[id].start).start();
            let line = source.line_around(start).start();
            let above = |end: usize| {
                ends_with_mark(&source.text()[source.file_span(source.file_at(start)).start()..end])
            };
            vouched.extend(
                (above(start)
                    || source.text()[line..start].chars().all(|it| !";}".contains(it))
                        && above(line))
                .then_some(id),
            );
        }
    }
    let is_used =
        |it: &FunctionId| analysis.calls.recursive.contains(it) && analysis.reached.contains(it);
    let used: Set<String> =
        vouched.iter().filter(|it| is_used(it)).map(|&it| analysis.name(it).into()).collect();
    for &idle in vouched.iter().filter(|&&it| !used.contains(analysis.name(it))) {
        notes.doubts.push((
            analysis.program.functions[idle].span,
            Doubt::NoCycle(analysis.name(idle).into()),
        ));
    }
    if !used.is_empty() {
        let names = list(&used.into_iter().collect::<Vec<_>>(), "and");
        notes.assumptions.insert(format!("the cycles through {names} are bounded, as you vouch; a count of frames begins again at each"));
    }
    Ok(vouched)
}

#[cfg(test)]
mod tests {
    use super::ends_with_mark;

    #[test]
    fn only_a_comment_right_above_that_begins_with_the_mark_counts() {
        assert!(ends_with_mark("}\n// pvas: bounded, by the stack\n// and more\n"));
        assert!(ends_with_mark("/* pvas: bounded */\n/**\n * Parses.\n */\n"));
        assert!(ends_with_mark("/*\n * pvas: bounded\n */ "));
        assert!(!ends_with_mark("// pvas: bounded\nint x;\n"));
        assert!(!ends_with_mark("int f(void); /* pvas: bounded */\n"));
        assert!(!ends_with_mark("// not pvas: bounded\n"));
        assert!(!ends_with_mark("// pvas: boundedness\n"));
    }
}
