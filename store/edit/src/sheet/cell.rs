//! Converts between the text of a cell and the values in it.

use roost_model::Term;

/// Separates the values in one cell. A backslash before it makes it ordinary text.
const SEPARATOR: char = '|';

/// Returns the text of a literal, or an IRI in angle brackets.
pub(super) fn cell_text(value: &Term) -> String {
    match value {
        Term::Literal(literal) => literal.lexical.trim().to_owned(),
        other => other.as_iri().map(|iri| format!("<{iri}>")).unwrap_or_default(),
    }
}

/// Joins values into the text of one cell.
pub(super) fn joined(values: &[String]) -> String {
    let escaped = values.iter().map(|value| {
        let text = value.replace(SEPARATOR, "\\|");
        // The space keeps a final backslash from escaping the separator. Reading trims it again.
        if text.ends_with('\\') { text + " " } else { text }
    });
    escaped.collect::<Vec<_>>().join("|")
}

/// Splits the text of a cell into its values, without the empty ones.
pub(super) fn split(cell: &str) -> Vec<String> {
    let mut values = vec![String::new()];
    for piece in cell.split_inclusive(SEPARATOR) {
        let last = values.len() - 1;
        match piece.strip_suffix(SEPARATOR).map(|text| text.strip_suffix('\\').ok_or(text)) {
            Some(Ok(text)) => values[last].extend([text, "|"]),
            Some(Err(text)) => {
                values[last].push_str(text);
                values.push(String::new());
            }
            None => values[last].push_str(piece),
        }
    }
    values.iter().map(|value| value.trim().to_owned()).filter(|value| !value.is_empty()).collect()
}
