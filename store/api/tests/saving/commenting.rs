//! No refactoring loses a comment or rewrites a file, and undoing them all restores its bytes.

use std::{
    collections::BTreeSet,
    path::{Path, PathBuf},
};

use roost_edit::apply;
use roost_formats::Format;

use crate::{
    checkout::Checkout,
    corpus::{files, first_difference, fixtures, keep, report, seeds},
    edits::Kind,
};

const MARK: &str = "remark-";

/// Puts numbered comments between the tokens. This shares no code with Roost's own scanners.
fn with_comments(text: &str, is_obo: bool, random: &mut fastrand::Rng) -> String {
    let is_xml =
        text.trim_start_matches('\u{feff}').trim_start().starts_with('<') && text.contains("xmlns");
    let body = ["<rdf:RDF", "<Ontology"]
        .iter()
        .find_map(|root| text.find(root))
        .filter(|_| is_xml)
        .unwrap_or(0);
    let mut result = text[..body].to_owned();
    let mut rest = &text[body..];
    while let Some(first) = rest.chars().next() {
        let until = |opening: &str, closing: &str| {
            let inside = rest.strip_prefix(opening)?;
            Some(inside.find(closing).map_or(rest.len(), |at| opening.len() + at + closing.len()))
        };
        let length = match (is_xml, is_obo) {
            (true, _) => until("<!--", "-->").or(until("<![CDATA[", "]]>")).or(until("<", ">")),
            (_, true) => until("", "\n"),
            _ => until("#", "\n").or(until("<h", ">")).or(until("<#", ">")).or(quoted_length(rest)),
        };
        let (token, after) = rest.split_at(length.unwrap_or(first.len_utf8()));
        result.push_str(token);
        let number = result.len();
        let is_chosen = random.u8(..16) == 0;
        if is_xml
            && is_chosen
            && after.starts_with(['\n', '\r'])
            && after.trim_start().starts_with('<')
        {
            result.push_str(&format!(" <!-- {MARK}{number} -->"));
        } else if is_obo && is_chosen && token.ends_with('\n') {
            result.push_str(&format!("! {MARK}{number}\n"));
        } else if !is_xml
            && !is_obo
            && is_chosen
            && !token.trim().is_empty()
            && !token.starts_with('#')
            && after.starts_with([' ', '\n'])
        {
            result.push_str(&format!(
                " # {MARK}{number}{}",
                if after.starts_with('\n') { "" } else { "\n" }
            ));
        }
        rest = after;
    }
    result
}

fn quoted_length(text: &str) -> Option<usize> {
    let quotes =
        ["\"\"\"", "'''", "\"", "'"].into_iter().find(|quotes| text.starts_with(quotes))?;
    let mut at = quotes.len();
    while !text.as_bytes().get(at..)?.starts_with(quotes.as_bytes()) {
        at += if text.as_bytes().get(at) == Some(&b'\\') { 2 } else { 1 };
    }
    Some(at + quotes.len())
}

fn comments(text: &str) -> BTreeSet<String> {
    text.split(MARK)
        .skip(1)
        .map(|rest| rest.chars().take_while(char::is_ascii_digit).collect())
        .collect()
}

/// Makes each kind of edit once, with a save after most, and returns how many saves there were.
fn run(file: &Path, seed: u64) -> Result<usize, String> {
    let mut random = fastrand::Rng::with_seed(seed);
    let format = Format::from_extension(file);
    let original = match String::from_utf8(std::fs::read(file).unwrap()) {
        // N-Triples has comments only at the ends of lines.
        Ok(text) if matches!(format, Some(Format::NTriples | Format::NQuads)) => text.into_bytes(),
        Ok(text) => with_comments(&text, format == Some(Format::Obo), &mut random).into_bytes(),
        Err(other) => other.into_bytes(),
    };
    let mut checkout = Checkout::new(file, &original, seed);
    let mut kinds = Kind::ALL;
    random.shuffle(&mut kinds);
    let mut saves = 0;
    for batch in kinds.chunks(1 + seed as usize % 2) {
        let before = checkout.text();
        let summaries = Vec::from_iter(batch.iter().filter_map(|kind| kind.make(&mut checkout)));
        let failure = |problem: String| {
            format!("{summaries:?}: {problem}, in {}", keep(file, seed, "before", &before))
        };
        checkout.save().map_err(failure)?;
        saves += 1;
        let kept = comments(&checkout.text());
        if let Some(lost) = comments(&before)
            .difference(&kept)
            .next()
            .filter(|_| !batch.iter().any(|it| it.deletes()))
        {
            let line = before.lines().find(|line| line.contains(&format!("{MARK}{lost}")));
            return Err(failure(format!("lost the comment of {:.200}", line.unwrap())));
        }
    }
    while apply::undo(&mut checkout.connection).unwrap().is_some() {}
    checkout.save().map_err(|problem| format!("undoing: {problem}"))?;
    match checkout.bytes() == original {
        true => Ok(saves),
        false => Err(format!(
            "undoing: {}",
            first_difference(&String::from_utf8_lossy(&original), &checkout.text())
        )),
    }
}

#[test]
fn refactorings_of_the_fixtures_keep_comments_and_undo_restores_the_bytes() {
    check_all(fixtures().to_vec());
}

#[test]
#[ignore = "needs ../shared"]
fn refactorings_of_the_corpus_keep_comments_and_undo_restores_the_bytes() {
    check_all(files(&["ontologies", "shapes"]));
}

fn check_all(all: Vec<PathBuf>) {
    let (mut saves, mut problems) = (0, 0);
    for (number, file) in (0..).zip(all) {
        for seed in seeds(number * 1001) {
            match run(&file, seed) {
                Ok(count) => saves += count,
                Err(problem) => {
                    report(&format!("{}, seed {seed}: {problem}", file.display()));
                    problems += 1;
                }
            }
        }
    }
    report(&format!("{saves} saves kept every comment, and {problems} runs went wrong"));
    assert_eq!(problems, 0);
}
