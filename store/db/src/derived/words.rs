//! How names are compared, and cut into words for searching.

use unicode_normalization::{UnicodeNormalization, char::is_combining_mark};

/// `text` without case or accents, as names are compared.
pub fn fold(text: &str) -> String {
    if text.is_ascii() {
        return text.trim().to_ascii_lowercase();
    }
    let is_accent = |c: &char| is_combining_mark(*c) && *c < '\u{900}';
    let bare = text.trim().nfkd().filter(|c| !is_accent(c)).nfc().flat_map(char::to_lowercase);
    // Unicode gives these letters no parts.
    let spelled = [
        ('ß', "ss"),
        ('æ', "ae"),
        ('œ', "oe"),
        ('ø', "o"),
        ('ł', "l"),
        ('đ', "d"),
        ('ı', "i"),
        ('ς', "σ"),
    ];
    spelled
        .iter()
        .fold(bare.collect(), |text: String, (letter, plain)| text.replace(*letter, plain))
}

/// The words of folded text. Scripts that are written without spaces give one for each character.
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

/// `BarnOwl Barn Owl`, so that a local name is found as a whole and by its parts.
pub fn spaced(name: &str) -> String {
    let mut parts = String::new();
    for (c, previous) in name.chars().zip(" ".chars().chain(name.chars())) {
        parts.extend(
            (c.is_uppercase() && previous.is_lowercase()).then_some(' ').into_iter().chain([c]),
        );
    }
    if parts.len() > name.len() { format!("{name} {parts}") } else { parts }
}
