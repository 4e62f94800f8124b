//! Highlights, checks and completes queries.

use std::{collections::BTreeSet, ops::Range};

use roost_db::fold;
use roost_infer::query::{self, Language, OWL_QL_SECTIONS};
use roost_model::{Kinds, syntax::push_iri};
use roost_query::syntax::{Dialect, TokenKind, sparql_keywords, tokens};
use roost_snapshot::{
    Entity, Error, Result, Snapshot,
    text::{self, Field},
};

use super::field::{Assistance, Highlight, Suggestion, assist, candidates, highlight};

const RDQL: &str = "SELECT FROM SOURCE WHERE AND USING FOR eq ne";

const RQML: &str = "SUCHTHAT DISTINCT INSERT DELETE UPDATE ASSERTED INFERRED";

const SQL: &str = "SELECT DISTINCT FROM WHERE AND OR NOT IN IS NULL LIKE BETWEEN AS ON JOIN LEFT CROSS USING GROUP ORDER BY \
    HAVING ASC DESC LIMIT OFFSET UNION ALL EXCEPT INTERSECT WITH RECURSIVE VALUES CASE WHEN THEN ELSE END EXISTS";

/// The SQL views and operators that Roost provides.
const VIEWS: &str = "ontologies resources entities subclasses relations instances annotations facts \
    inferred_subclasses inferred_instances inferred_facts ont_closure ont_distance ont_expand ont_path ont_related";

const OWL_QL: &str = "Type SubClassOf EquivalentTo SubPropertyOf SameAs and or not some only value min max exactly inverse";

fn dialect(language: Language) -> Dialect {
    match language {
        Language::Rdql | Language::Rqml => Dialect::Rqml,
        Language::Sql => Dialect::Sql,
        _ => Dialect::Sparql,
    }
}

fn keywords(language: Language) -> BTreeSet<&'static str> {
    let lists: &[&str] = match language {
        Language::Rdql => &[RDQL],
        Language::Rqml => &[RDQL, RQML],
        Language::Sql => &[SQL],
        Language::Dl | Language::OwlQl => &[OWL_QL],
        _ => &[],
    };
    let mut all = BTreeSet::from_iter(lists.iter().flat_map(|list| list.split_whitespace()));
    match language {
        Language::Sparql => all.extend(sparql_keywords()),
        Language::OwlQl => all.extend(OWL_QL_SECTIONS),
        _ => {}
    }
    all
}

/// Returns the byte ranges of a query that are highlighted, in order.
pub fn highlight_query(language: Language, text: &str) -> Vec<(Range<usize>, Highlight)> {
    let mut styled = if query::always_reasons(language) { highlight(text) } else { Vec::new() };
    let keywords = keywords(language);
    for token in tokens(text, dialect(language)) {
        let style = match token.kind {
            TokenKind::Variable => Highlight::Variable,
            TokenKind::Comment => Highlight::Comment,
            TokenKind::Word
                if language == Language::OwlQl && OWL_QL_SECTIONS.contains(&token.text) =>
            {
                Highlight::Keyword
            }
            _ if query::always_reasons(language) => continue,
            TokenKind::Word if keywords.iter().any(|keyword| token.is(keyword)) => {
                Highlight::Keyword
            }
            TokenKind::String | TokenKind::Number | TokenKind::Language | TokenKind::Regex => {
                Highlight::Literal
            }
            _ => continue,
        };
        styled.push((token.span, style));
    }
    styled.sort_by_key(|(span, _)| span.start);
    styled
}

/// Checks a query, and suggests completions at the byte offset `cursor`. Entities are found by
/// their labels. A label of several words must start with `'`.
pub fn assist_query(
    snapshot: &Snapshot,
    language: Language,
    text: &str,
    cursor: usize,
) -> Result<Assistance> {
    if language == Language::Dl {
        return assist(snapshot, &Field::expression(), text, cursor);
    }
    let error = match query::parse_query(snapshot, language, text, Some("file:///")) {
        Err(Error::Syntax(error)) => Some(error),
        other => other.map(|_| None)?,
    };
    let before = text.get(..cursor).unwrap_or_default();
    let Some(token) =
        tokens(before, dialect(language)).pop().filter(|token| token.span.end == cursor)
    else {
        return Ok(Assistance { error, ..Assistance::default() });
    };
    let (keywords, name) = match (token.kind, token.text.strip_prefix('\'')) {
        (TokenKind::Word, _) if language == Language::Sql => {
            (Vec::from_iter(VIEWS.split_whitespace().chain(keywords(language))), None)
        }
        (TokenKind::Word, _) => (Vec::from_iter(keywords(language)), Some(token.text)),
        (TokenKind::Unclosed, label) => (Vec::new(), label),
        _ => (Vec::new(), None),
    };
    let keywords =
        keywords.into_iter().filter(|keyword| fold(keyword).starts_with(&fold(token.text)));
    let mut suggestions = Vec::from_iter(
        keywords.map(|keyword| Suggestion { text: keyword.to_owned(), entity: None }),
    );
    suggestions.sort_by_key(|suggestion| !suggestion.text.eq_ignore_ascii_case(token.text));
    for entity in
        name.map(|name| candidates(snapshot, name, Kinds::ALL)).transpose()?.unwrap_or_default()
    {
        suggestions.push(Suggestion {
            text: name_in_language(snapshot, language, &entity)?,
            entity: Some(entity),
        });
    }
    Ok(Assistance { error, suggestions, replaces: token.span })
}

/// Returns a function that writes an IRI as a prefixed name, or else in angle brackets.
pub fn abbreviator(snapshot: &Snapshot) -> Result<impl Fn(&str) -> String + use<>> {
    let prefixes = snapshot.prefixes()?.clone();
    Ok(move |iri: &str| {
        let mut text = String::new();
        push_iri(&mut text, iri, &prefixes);
        text
    })
}

/// Returns the text by which a query in `language` refers to `entity`.
fn name_in_language(snapshot: &Snapshot, language: Language, entity: &Entity) -> Result<String> {
    Ok(match language {
        Language::Dl | Language::OwlQl => text::editable_name(snapshot, entity, Kinds::NONE)?,
        Language::Sql => {
            format!("'{}'", entity.label.as_deref().unwrap_or(&entity.iri).replace('\'', "''"))
        }
        _ => abbreviator(snapshot)?(&entity.iri),
    })
}
