//! Highlights, checks and completes Manchester syntax and entity names.

use std::ops::Range;

use roost_db::fold;
use roost_edit::input::{is_bad_input, resolves_to};
use roost_model::{
    EntityKind, Iri, Kinds,
    syntax::{Position, SyntaxError, TokenKind, Tokens, manchester::is_keyword},
    vocab,
};
use roost_snapshot::{
    Entity, Result, Snapshot,
    text::{self, Field},
};

use crate::{
    search,
    tree::{self, List},
};

/// The greatest number of entities to suggest.
const SUGGESTIONS: usize = 12;

/// The first error in a text, and the completions at the cursor.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Assistance {
    pub error: Option<SyntaxError>,
    pub suggestions: Vec<Suggestion>,
    /// The byte range that a suggestion replaces.
    pub replaces: Range<usize>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Suggestion {
    /// The text to insert.
    pub text: String,
    /// `None` for a keyword.
    pub entity: Option<Entity>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Highlight {
    Keyword,
    Literal,
    Variable,
    Comment,
}

/// Returns the byte ranges of the keywords and literals in `text`.
pub fn highlight(text: &str) -> Vec<(Range<usize>, Highlight)> {
    let mut tokens = Tokens::new(text);
    let mut styled = Vec::new();
    while !tokens.at_end() {
        let token = tokens.advance();
        match token.kind {
            TokenKind::Word if is_keyword(&token.text) => {
                styled.push((token.span, Highlight::Keyword))
            }
            TokenKind::Word if token.text.parse::<f64>().is_ok() => {
                styled.push((token.span, Highlight::Literal))
            }
            TokenKind::String => styled.push((token.span, Highlight::Literal)),
            _ => {}
        }
    }
    styled
}

/// Returns the offsets at which the unfinished name at the end of `text` may start. This is the
/// last word or one of the words before it, because a label is often typed without quotes.
fn starts_of_name(text: &str) -> Vec<usize> {
    let mut tokens = Tokens::new(text);
    let mut all = Vec::new();
    while !tokens.at_end() {
        all.push(tokens.advance());
    }
    match all.pop_if(|last| last.span.end == text.len()) {
        Some(last) if last.kind == TokenKind::Word => {
            let words = all
                .iter()
                .rev()
                .take_while(|token| token.kind == TokenKind::Word && !is_keyword(&token.text));
            [&last].into_iter().chain(words).map(|token| token.span.start).collect()
        }
        Some(last)
            if last.kind == TokenKind::Invalid && text[last.span.start..].starts_with('\'') =>
        {
            vec![last.span.start]
        }
        Some(last) if last.kind != TokenKind::Punctuation => Vec::new(),
        _ => vec![text.len()],
    }
}

/// Checks the `text` of a field, and suggests completions at the byte offset `cursor`.
pub fn assist(snapshot: &Snapshot, field: &Field, text: &str, cursor: usize) -> Result<Assistance> {
    let error = snapshot.with_names(|names| field.parse(&mut Tokens::new(text), names))?.err();
    for start in text.get(..cursor).map(starts_of_name).unwrap_or_default() {
        let suggestions = suggestions(snapshot, field, &text[..start], &text[start..cursor])?;
        if !suggestions.is_empty() {
            let rest = Tokens::new(&text[start..]).advance();
            let is_inside =
                start < cursor && matches!(rest.kind, TokenKind::Word | TokenKind::Quoted);
            let end = if is_inside { cursor.max(start + rest.span.end) } else { cursor };
            return Ok(Assistance { error, suggestions, replaces: start..end });
        }
    }
    Ok(Assistance { error, ..Assistance::default() })
}

/// Returns the entities and keywords that can follow `before` and that begin with `typed`.
fn suggestions(
    snapshot: &Snapshot,
    field: &Field,
    before: &str,
    typed: &str,
) -> Result<Vec<Suggestion>> {
    let mut tokens = Tokens::new(before);
    // The text is incomplete, so an error is expected. Only what the parser looked for matters.
    _ = snapshot.with_names(|names| field.parse(&mut tokens, names))?;
    let expected = tokens.into_expectations();
    let mut suggestions = Vec::new();
    if !expected.kinds.is_empty() {
        let mut entities = candidates(snapshot, typed.trim_start_matches('\''), expected.kinds)?;
        entities
            .sort_by_key(|entity| typed.is_empty() && !entity.kinds.contains(EntityKind::Class));
        for entity in entities {
            let text = text::editable_name(snapshot, &entity, entity.kinds & expected.kinds)?;
            suggestions.push(Suggestion { text, entity: Some(entity) });
        }
    }
    let is_offered = |keyword: &&str| {
        *keyword != "that" && !keyword.ends_with(':') && fold(keyword).starts_with(&fold(typed))
    };
    let keywords = expected.keywords.into_iter().filter(is_offered);
    suggestions
        .extend(keywords.map(|keyword| Suggestion { text: keyword.to_owned(), entity: None }));
    Ok(suggestions)
}

/// Checks and completes a field that holds a single name, in which a label needs no quotes.
pub fn assist_name(snapshot: &Snapshot, text: &str, wanted: Kinds) -> Result<Assistance> {
    let suggest = |entity: Entity| {
        let mut text = entity.iri.to_string();
        for name in [&entity.name, &entity.short_name] {
            if resolves_to(snapshot, name, wanted, &entity.iri)? {
                text.clone_from(name);
                break;
            }
        }
        Ok(Suggestion { text, entity: Some(entity) })
    };
    let suggestions =
        candidates(snapshot, text, wanted)?.into_iter().map(suggest).collect::<Result<_>>()?;
    let error = match snapshot.find(text, wanted) {
        Ok(_) => None,
        Err(error) if is_bad_input(&error) => Some(SyntaxError {
            position: Position { line: 1, column: 1 },
            span: 0..text.len(),
            message: error.to_string(),
        }),
        Err(error) => return Err(error),
    };
    Ok(Assistance { error, suggestions, replaces: 0..text.len() })
}

/// Returns entities of the `wanted` kinds whose names match `beginning`.
pub(super) fn candidates(
    snapshot: &Snapshot,
    beginning: &str,
    wanted: Kinds,
) -> Result<Vec<Entity>> {
    let (prefix, local) = beginning.split_once(':').unwrap_or(("", beginning));
    let namespace = snapshot.prefixes()?.get(prefix).filter(|_| beginning.contains(':'));
    let mut found = match (namespace, beginning.trim()) {
        (Some(namespace), _) => {
            let mut found = search::search_names(snapshot, local, wanted, 20 * SUGGESTIONS)?;
            found.retain(|entity| entity.iri.starts_with(namespace));
            found
        }
        // Properties are few, and names of other kinds would crowd them out of a search.
        (None, "") if !wanted.is_empty() && wanted & Kinds::PROPERTIES == wanted => {
            let ids = tree::list_entities(snapshot, List::Entities(wanted), "")?;
            snapshot.entities(&ids[..ids.len().min(SUGGESTIONS)])?
        }
        (None, text) => search::search_names(snapshot, text, wanted, SUGGESTIONS)?,
    };
    found.truncate(SUGGESTIONS);
    for (iri, kind) in vocab::built_in_entities().map(|(iri, kind)| (Iri::new(iri), kind)) {
        let is_meant = fold(iri.local_name()).starts_with(&fold(local))
            && namespace.map_or(prefix.is_empty(), |namespace| iri.starts_with(namespace));
        if is_meant
            && wanted.contains(kind)
            && found.len() < SUGGESTIONS
            && found.iter().all(|entity| entity.iri != iri)
        {
            found.push(snapshot.entity(&iri)?);
        }
    }
    Ok(found)
}
