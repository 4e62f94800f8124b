//! How names are compared.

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

/// So much of a text fits into an entry of an index of PostgreSQL.
pub const INDEXED_CHARACTERS: usize = 600;

/// What the table `name` has for `text`.
pub fn key_of(text: &str) -> String {
    let mut key = fold(text);
    key.truncate(key.char_indices().nth(INDEXED_CHARACTERS).map_or(key.len(), |it| it.0));
    if key.contains(['\0', '\u{fdd0}']) { key.replace(['\0', '\u{fdd0}'], " ") } else { key }
}
