//! Recognises the syntax that is new in RDF 1.2. OWL 2 cannot express it, so Roost refuses it.

/// Returns the error message for a feature of RDF 1.2.
pub(super) fn refusal(feature: &str) -> String {
    format!("{feature} is RDF 1.2, and Roost reads only RDF 1.1")
}

/// Returns the RDF 1.2 feature at the position where the Turtle parser failed, if there is one.
/// `before` and `after` are the parts of the line on either side of that position.
pub(super) fn feature_in_turtle(before: &str, after: &str) -> Option<&'static str> {
    let word = before.rsplit(char::is_whitespace).next().unwrap_or_default();
    let token = [word, after.split(char::is_whitespace).next().unwrap_or_default()].concat();
    let starts_with = |start| after.starts_with(start) || token.starts_with(start);
    if starts_with("<<") && !starts_with("<<<<") {
        Some("a triple in `<< >>`")
    } else if starts_with("{|") {
        Some("an annotation in `{| |}`")
    } else if after.starts_with('~') {
        Some("a reifier after `~`")
    } else if ["version", "@version"].iter().any(|keyword| token.eq_ignore_ascii_case(keyword)) {
        Some("the `VERSION` directive")
    } else if token.contains('@') && (token.contains("--ltr") || token.contains("--rtl")) {
        Some(DIRECTION)
    } else {
        None
    }
}

pub(super) const DIRECTION: &str = "a base direction for text";
