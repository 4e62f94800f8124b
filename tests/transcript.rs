//! Runs the `console` blocks of a page, and compares what they print with what it says.
//!
//! `…` stands for any text, and a line `[exit N]` for a status other than 0. With `ROOST_REWRITE=1`,
//! the page is given what was printed.

use std::{env, fs, path::Path, process::Command};

use crate::sandbox::{Run, Sandbox, project};

struct Example<'a> {
    /// The lines of the command, with their prompts.
    typed: Vec<&'a str>,
    printed: Vec<&'a str>,
}

fn examples(block: &str) -> Vec<Example<'_>> {
    let mut all = Vec::<Example>::new();
    for line in block.lines() {
        match all.last_mut().filter(|_| !line.starts_with("$ ")) {
            Some(last) if line.starts_with("> ") && last.printed.is_empty() => {
                last.typed.push(line)
            }
            Some(last) => last.printed.push(line),
            None => all.push(Example { typed: vec![line], printed: Vec::new() }),
        }
    }
    all
}

fn fits(pattern: &str, text: &str) -> bool {
    match pattern.split_once('…') {
        None => pattern == text,
        Some((start, rest)) => text.strip_prefix(start).is_some_and(|text| {
            (0..=text.len()).filter_map(|at| text.get(at..)).any(|it| fits(rest, it))
        }),
    }
}

/// Runs `command` in a shell, and returns what it prints to standard output and standard error.
fn printed_by(sandbox: &Sandbox, command: &str) -> String {
    let programs = Path::new(env!("CARGO_BIN_EXE_roost")).parent().unwrap();
    let mut shell = Command::new("bash");
    shell
        .args(["-o", "pipefail", "-c", &format!("exec 2>&1\n{command}")])
        .current_dir(sandbox.path(""));
    shell.env_clear().env("PATH", format!("{}:{}", programs.display(), env::var("PATH").unwrap()));
    shell.envs(["HOME", "ROOST_HOME"].map(|it| (it, sandbox.path(""))));
    let run = Run::of(shell.envs([("ROOST_OFFLINE", "1"), ("ROOST_AUTHOR", "me")]));
    let status = (run.status != 0).then(|| format!("[exit {}]", run.status));
    Vec::from_iter(run.out.lines().map(str::trim_end).chain(status.as_deref())).join("\n")
}

/// Checks a page, after replacing the first of each pair of `stand_ins` by the second in each
/// command. Returns how many commands there were.
pub fn check(page: &str, sandbox: &Sandbox, stand_ins: &[(&str, &str)]) -> usize {
    check_amended(page, sandbox, stand_ins, &[])
}

/// Checks a page that is frozen, as if the first text of each of `amendments` were the second.
pub fn check_amended(
    page: &str,
    sandbox: &Sandbox,
    stand_ins: &[(&str, &str)],
    amendments: &[(&str, &str)],
) -> usize {
    let path = project().join(page);
    let text = amendments.iter().fold(fs::read_to_string(&path).unwrap(), |text, (old, new)| {
        assert!(text.contains(old), "{page} lacks {old}");
        text.replace(old, new)
    });
    let mut count = 0;
    let may_rewrite = env::var_os("ROOST_REWRITE").is_some() && amendments.is_empty();
    let mut parts = Vec::from_iter(text.split("```").map(str::to_owned));
    for part in &mut parts {
        let Some(block) = part.strip_prefix("console\n") else { continue };
        let mut lines = vec!["console".to_owned()];
        for Example { typed, printed } in examples(block) {
            let command = Vec::from_iter(typed.iter().map(|it| &it[2..])).join("\n");
            let command = stand_ins.iter().fold(command, |all, it| all.replace(it.0, it.1));
            let (expected, found) = (printed.join("\n"), printed_by(sandbox, &command));
            let is_right = fits(&expected, &found);
            assert!(
                is_right || may_rewrite,
                "{page}: {command}\nprints\n{found}\nand not\n{expected}"
            );
            lines.extend(typed.into_iter().map(str::to_owned));
            lines.extend(Some(if is_right { expected } else { found }).filter(|it| !it.is_empty()));
            count += 1;
        }
        *part = lines.join("\n") + "\n";
    }
    if may_rewrite {
        fs::write(path, parts.join("```")).unwrap();
    }
    count
}

#[test]
fn only_an_ellipsis_stands_for_other_text() {
    assert!(fits("a … c\n…", "a é c\nd\ne"));
    assert!(!fits("a … c", "a b d") && !fits("a", "a\nb"));
}
