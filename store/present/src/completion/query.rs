//! Help while typing a query: colours, the first error, and names to complete.

use std::{collections::BTreeSet, ops::Range};

use roost_db::fold;
use roost_infer::{
    query,
    query::{Language, OWL_QL_SECTIONS},
};
use roost_model::{Kinds, syntax::push_iri};
use roost_query::syntax::{Dialect, TokenKind, sparql_keywords, tokens};
use roost_snapshot::{Entity, Error, Result, Snapshot, text, text::Field};

use super::field::{Assistance, Highlight, Suggestion, assist, candidates, highlight};

const RDQL: &str = "SELECT FROM SOURCE WHERE AND USING FOR eq ne";

const RQML: &str = "SUCHTHAT DISTINCT INSERT DELETE UPDATE ASSERTED INFERRED";

const SQL: &str = "SELECT DISTINCT FROM WHERE AND OR NOT IN IS NULL LIKE BETWEEN AS ON JOIN LEFT CROSS USING GROUP ORDER BY \
    HAVING ASC DESC LIMIT OFFSET UNION ALL EXCEPT INTERSECT WITH RECURSIVE VALUES CASE WHEN THEN ELSE END EXISTS";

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
    let mut all = BTreeSet::from_iter(lists.iter().flat_map(|it| it.split_whitespace()));
    match language {
        Language::Sparql => all.extend(sparql_keywords()),
        Language::OwlQl => all.extend(OWL_QL_SECTIONS),
        _ => {}
    }
    all
}

/// The parts of a query that have a colour, by their bytes.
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
            TokenKind::Word if keywords.iter().any(|it| token.is(it)) => Highlight::Keyword,
            TokenKind::String | TokenKind::Number | TokenKind::Language | TokenKind::Regex => {
                Highlight::Literal
            }
            _ => continue,
        };
        styled.push((token.span, style));
    }
    styled.sort_by_key(|it| it.0.start);
    styled
}

/// An entity is found by its label, which after a `'` may have several words. `cursor` counts bytes.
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
    let Some(token) = tokens(before, dialect(language)).pop().filter(|it| it.span.end == cursor)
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
    let keywords = keywords.into_iter().filter(|it| fold(it).starts_with(&fold(token.text)));
    let mut suggestions =
        Vec::from_iter(keywords.map(|it| Suggestion { text: it.to_owned(), entity: None }));
    suggestions.sort_by_key(|it| !it.text.eq_ignore_ascii_case(token.text));
    for entity in
        name.map(|it| candidates(snapshot, it, Kinds::ALL)).transpose()?.unwrap_or_default()
    {
        suggestions.push(Suggestion {
            text: spelled_in(snapshot, language, &entity)?,
            entity: Some(entity),
        });
    }
    Ok(Assistance { error, suggestions, replaces: token.span })
}

/// Gives an IRI as a prefixed name, or else in angle brackets.
pub fn abbreviator(snapshot: &Snapshot) -> Result<impl Fn(&str) -> String + use<>> {
    let prefixes = snapshot.prefixes()?.clone();
    Ok(move |iri: &str| {
        let mut text = String::new();
        push_iri(&mut text, iri, &prefixes);
        text
    })
}

fn spelled_in(snapshot: &Snapshot, language: Language, entity: &Entity) -> Result<String> {
    Ok(match language {
        Language::Dl | Language::OwlQl => {
            text::typed_name(snapshot, entity, Kinds::NONE, snapshot.prefixes()?)
        }
        Language::Sql => {
            format!("'{}'", entity.label.as_deref().unwrap_or(&entity.iri).replace('\'', "''"))
        }
        _ => abbreviator(snapshot)?(&entity.iri),
    })
}
