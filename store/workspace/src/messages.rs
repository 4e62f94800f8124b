//! Numbers, results and warnings in words, which the window and the command line share.

use std::path::Path;

use roost_db::{Change, Explained, Revision, RevisionKind, RevisionState};
use roost_formats::{Format, Omission};
use roost_infer::reasoning::Verdict;
use roost_model::{Action, Term, profile::Profile, syntax::SyntaxError};
use roost_query::n_triples;
use roost_snapshot::{Error, Ontology, review::Review};
use roost_sync::{
    merge,
    merge::Reloaded,
    save::{Rewrite, Saved},
};

/// Formats a number with commas, such as `1,038,022`.
pub fn number(count: impl TryInto<u64>) -> String {
    let digits = count.try_into().unwrap_or(0).to_string();
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    groups.join(",")
}

/// Formats a number with its noun, such as `1 axiom` or `2 classes`.
pub fn count(count: impl TryInto<u64>, noun: &str) -> String {
    let count = count.try_into().unwrap_or(0);
    let plural = match noun.strip_suffix('y') {
        _ if count == 1 => noun.to_owned(),
        Some(stem) => format!("{stem}ies"),
        None if noun.ends_with(['s', 'h']) => format!("{noun}es"),
        None => format!("{noun}s"),
    };
    format!("{} {plural}", number(count))
}

pub fn omission(omission: &Omission, format: Format) -> String {
    let mut text =
        format!("{format} cannot hold {}; {} left out:", omission.what, number(omission.count));
    for example in &omission.examples {
        text.extend("\n  ".chars().chain(example.to_string().chars().take(400)));
    }
    if omission.count > omission.examples.len() as u64 {
        text.push_str("\n  …");
    }
    text
}

/// Returns the name of a file, or for a server the names of the database and of its host.
pub fn file_name(path: &Path) -> String {
    if let Ok(Some(server)) = roost_db::Server::at(path) {
        let name = server.get("schema").or(server.get("dbname")).unwrap_or("PostgreSQL");
        return format!("{name} on {}", server.get("host").unwrap_or("this machine"));
    }
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

pub fn saved(edits: u64, name: &str) -> String {
    match edits {
        0 => format!("{name} is up to date."),
        edits => format!("Saved {} to {name}.", count(edits, "edit")),
    }
}

pub fn save_warnings(saved: &Saved) -> Vec<String> {
    let rewrite = saved.rewrite.iter().map(|Rewrite { cause, backup, .. }| {
        format!(
            "the whole file was written anew, as {cause}; the old one is kept as {}",
            backup.display()
        )
    });
    rewrite.chain(saved.omissions.iter().map(|it| omission(it, saved.format))).collect()
}

/// Returns a warning if `undone` is a reload, because a save would then take back what others wrote.
pub fn undone_reload(undone: &Revision, ontologies: &[Ontology]) -> Option<&'static str> {
    (merge::is_reload(undone) && ontologies.iter().any(|it| it.unsaved_edits > 0))
        .then_some("You have undone a reload. Saving now takes its changes out of the file too.")
}

pub fn relinked(name: &str, merge_summary: &str) -> String {
    format!("Linked to {name}. {merge_summary}")
}

pub fn reloaded(reloaded: &Reloaded) -> String {
    let added = reloaded.changes.iter().filter(|it| it.action == Action::Add).count();
    match reloaded.changes.len() - added {
        0 if added == 0 => "The file has nothing new.".to_owned(),
        removed => {
            format!("Reloaded: {} added, {} removed.", count(added, "statement"), number(removed))
        }
    }
}

pub fn revision(revision: &Revision) -> String {
    let kind = match revision.kind {
        RevisionKind::Undo => "Undo: ",
        RevisionKind::Redo => "Redo: ",
        _ => "",
    };
    let state = if revision.state == RevisionState::Done { "" } else { " (undone)" };
    format!("{kind}{}{state}", revision.summary)
}

/// Formats a timestamp in the user's time zone, such as `2024-12-31 18:00`.
pub fn local_time(time: &str) -> String {
    let local = time.parse::<jiff::Timestamp>().map(|it| it.to_zoned(jiff::tz::TimeZone::system()));
    local.map_or_else(|_| time.to_owned(), |it| it.strftime("%Y-%m-%d %H:%M").to_string())
}

pub fn profile(profile: Profile, violations: usize) -> String {
    match violations {
        0 => format!("{}: met", profile.name()),
        _ => format!("{}: broken by {}", profile.name(), count(violations, "statement")),
    }
}

pub fn errors_and_warnings(errors: usize, warnings: usize) -> String {
    format!("{}, {}", count(errors, "error"), count(warnings, "warning"))
}

/// Summarises a verdict. The ontology is called consistent only if that is known.
pub fn verdict_of_reasoner(verdict: &Verdict) -> String {
    let unsatisfiable = count(verdict.unsatisfiable, "unsatisfiable class");
    match (verdict.unsatisfiable, verdict.unused) {
        _ if verdict.is_inconsistent => "inconsistent".to_owned(),
        (0, 0) => "consistent".to_owned(),
        (_, 0) => format!("consistent, {unsatisfiable}"),
        (0, _) => "no contradiction found, may be incomplete".to_owned(),
        _ => format!("{unsatisfiable}, may be incomplete"),
    }
}

pub fn tally(review: &Review) -> String {
    format!("{} added, {} removed", count(review.added, "statement"), number(review.removed))
}

pub fn changes(changes: &[Change]) -> String {
    let added = changes.iter().filter(|it| it.action == Action::Add).count();
    format!("{} added, {} removed", count(added, "statement"), number(changes.len() - added))
}

/// Replaces line breaks by their escapes.
pub fn on_one_line(text: &str) -> String {
    text.replace('\n', "\\n").replace('\r', "\\r")
}

/// Makes a syntax error in `text` say what the text is called, and show the place in it.
pub(crate) fn located(error: Error, name: &str, text: &str) -> Error {
    match error {
        Error::Syntax(error) => Error::Refused(format!("{name}:{}", pointed_out(&error, text))),
        other => other,
    }
}

/// Returns the error with the line at fault, and a mark under the place.
pub fn pointed_out(error: &SyntaxError, text: &str) -> String {
    const AROUND: usize = 100;
    let line = text.lines().nth(error.position.line as usize - 1).unwrap_or_default();
    let before = error.position.column as usize - 1;
    let shown = line
        .chars()
        .skip(before.saturating_sub(AROUND))
        .take(2 * AROUND)
        .map(|c| if c.is_control() { ' ' } else { c });
    format!("{error}\n  {}\n  {}^", String::from_iter(shown), " ".repeat(before.min(AROUND)))
}

/// Returns the text of a term, without quotes or a datatype.
pub fn value(term: &Term) -> String {
    match term {
        Term::Literal(literal) => literal
            .language()
            .map_or(literal.lexical.to_string(), |tag| format!("{} @{tag}", literal.lexical)),
        other => n_triples(other),
    }
}

/// Returns query plans as an SQL script, in which all but the statements are comments.
pub fn explained(all: &[Option<Explained>]) -> String {
    let one = |explained: &Option<Explained>| {
        let Some(Explained { sql, parameters, plan, .. }) = explained else {
            return "-- No table can match this pattern.\n".to_owned();
        };
        let parameters = (1..)
            .zip(parameters)
            .filter(|it| sql.contains(&format!("?{}", it.0)))
            .map(|(number, it)| format!("?{number} = {it}"));
        let notes =
            parameters.chain(["Plan:".to_owned()]).chain(plan.iter().map(|it| format!("  {it}")));
        format!(
            "{};\n{}",
            sql.trim_end_matches(';'),
            String::from_iter(notes.map(|it| format!("-- {it}\n")))
        )
    };
    if all.is_empty() {
        "-- This takes no SQL.\n".to_owned()
    } else {
        Vec::from_iter(all.iter().map(one)).join("\n")
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn counts_read_well() {
        let counted = [(1, "class"), (0, "class"), (1_038_022, "property"), (100, "axiom")];
        assert_eq!(
            counted.map(|(count, noun)| super::count(count, noun)),
            ["1 class", "0 classes", "1,038,022 properties", "100 axioms"]
        );
    }
}
