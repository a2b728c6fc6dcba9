//! Runs what the README and the manual show.
//!
//! A `pvas` block is a model. If a file name in backticks and a colon end the text before a `pvas`
//! or `c` block, it is saved under that name, or must equal the project's file of that name. In a
//! `console` block, each `$ pvas …` must print the lines that follow it.

use std::fs;

use crate::support::{Folder, parse, project_file};

fn run_page(page: &str, folder: &Folder) -> usize {
    let (text, mut commands) = (fs::read_to_string(project_file(page)).unwrap(), 0);
    let parts: Vec<&str> = text.split("```").collect();
    for pair in parts.chunks_exact(2) {
        let (language, block) = pair[1].split_once('\n').unwrap();
        if language == "pvas" {
            parse(block);
        }
        if matches!(language, "pvas" | "c") {
            match pair[0].trim_end().strip_suffix("`:").and_then(|before| before.rsplit_once('`')) {
                Some((_, name)) if name.starts_with("examples/") => {
                    assert_eq!(folder.read(name), block, "{page}")
                }
                Some((_, name)) => folder.write(name, block),
                None => {}
            }
        }
        for session in block.split("$ pvas ").skip(1).filter(|_| language == "console") {
            let (arguments, expected) = session.split_once('\n').unwrap();
            let output = folder.run(arguments);
            assert_eq!(output.out + &output.errors, expected, "{page}: pvas {arguments}");
            commands += 1;
        }
    }
    commands
}

#[test]
fn the_manual_shows_real_models_and_real_output() {
    let folder = Folder::with(&[]);
    for entry in fs::read_dir(project_file("examples")).unwrap() {
        let name = format!("examples/{}", entry.unwrap().file_name().display());
        folder.write(&name, fs::read_to_string(project_file(&name)).unwrap());
    }
    assert!(run_page("README.md", &folder) >= 2);
    assert!(run_page("docs/tutorial.md", &folder) >= 4);
    for entry in fs::read_dir(project_file("docs")).unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        if name.ends_with(".md") && name != "tutorial.md" {
            run_page(&format!("docs/{name}"), &folder);
        }
    }
}
