//! Splits names into words for searching.

use roost_operators::fold;
use unicode_normalization::char::is_combining_mark;

/// Returns the words of folded text. In scripts that are written without spaces, each character is
/// a word.
pub fn words(folded: &str) -> impl Iterator<Item = &str> {
    let stands_alone = |c: char| matches!(c, '\u{3040}'..='\u{9fff}' | '\u{20000}'..='\u{3ffff}');
    let runs = folded.split(|c: char| !c.is_alphanumeric() && !is_combining_mark(c));
    let pieces = runs.flat_map(move |run| run.split_inclusive(stands_alone));
    pieces.flat_map(move |piece| {
        let cut = piece.strip_suffix(stands_alone).map_or(0, str::len);
        [&piece[..cut], &piece[cut..]].into_iter().filter(|word| !word.is_empty())
    })
}

pub(super) fn push_words(out: &mut String, text: &str) {
    words(&fold(text)).for_each(|word| out.extend([word, " "]));
}

/// Turns `BarnOwl` into `BarnOwl Barn Owl`, so that a local name is found as a whole and by its
/// parts.
pub fn spaced(name: &str) -> String {
    let mut parts = String::new();
    for (c, previous) in name.chars().zip(" ".chars().chain(name.chars())) {
        parts.extend(
            (c.is_uppercase() && previous.is_lowercase()).then_some(' ').into_iter().chain([c]),
        );
    }
    if parts.len() > name.len() { format!("{name} {parts}") } else { parts }
}
