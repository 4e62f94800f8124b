//! Normalises names for comparison.

use std::borrow::Cow;

use unicode_normalization::{UnicodeNormalization, char::is_combining_mark};

/// Returns `text` in Normalization Form C. Unicode can spell an accented letter as one character or
/// as several, and both spellings are the same name.
pub fn composed(text: &str) -> Cow<'_, str> {
    if text.is_ascii() { text.into() } else { text.nfc().collect::<String>().into() }
}

/// Returns `text` itself, and then the normal forms in which it may be stored.
pub fn normal_forms(text: &str) -> Vec<String> {
    let mut forms = vec![text.to_owned()];
    if !text.is_ascii() {
        forms.extend(
            [text.nfc().collect(), text.nfd().collect()].into_iter().filter(|form| form != text),
        );
        forms.dedup();
    }
    forms
}

/// Returns the items whose name is `wanted`, or else those whose name is that in another normal form.
pub fn named_alike<T>(
    named: impl IntoIterator<Item = (T, impl AsRef<str>)>,
    wanted: &str,
) -> Vec<T> {
    let normal = composed(wanted);
    let alike = named.into_iter().filter(|(_, name)| composed(name.as_ref()) == normal);
    let (exact, others): (Vec<_>, Vec<_>) = alike.partition(|(_, name)| name.as_ref() == wanted);
    if exact.is_empty() { others } else { exact }.into_iter().map(|(item, _)| item).collect()
}

/// Returns `text` in lower case and without accents, which is how names are compared.
pub fn fold(text: &str) -> String {
    if text.is_ascii() {
        return text.trim().to_ascii_lowercase();
    }
    let is_accent = |c: &char| is_combining_mark(*c) && *c < '\u{900}';
    let bare = text.trim().nfkd().filter(|c| !is_accent(c)).nfc().flat_map(char::to_lowercase);
    // Unicode has no decomposition for these letters.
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

/// The number of characters that fit into an entry of a PostgreSQL index.
pub const INDEXED_CHARACTERS: usize = 600;

/// Returns the key under which the table `name` has `text`.
pub fn key_of(text: &str) -> String {
    let mut key = fold(text);
    key.truncate(key.char_indices().nth(INDEXED_CHARACTERS).map_or(key.len(), |(end, _)| end));
    if key.contains(['\0', '\u{fdd0}']) { key.replace(['\0', '\u{fdd0}'], " ") } else { key }
}
