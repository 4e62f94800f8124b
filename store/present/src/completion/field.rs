//! Help while typing: colours, the first error, and what can come next.

use std::ops::Range;

use roost_db::fold;
use roost_model::{
    EntityKind, Iri, Kinds,
    syntax::{Position, SyntaxError, TokenKind, Tokens, manchester::is_keyword},
    vocab,
};
use roost_snapshot::{Entity, Result, Snapshot, text, text::Field};

use crate::{search, tree, tree::List};

const SUGGESTIONS: usize = 12;

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Assistance {
    pub error: Option<SyntaxError>,
    pub suggestions: Vec<Suggestion>,
    /// The bytes that a suggestion takes the place of.
    pub replaces: Range<usize>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Suggestion {
    /// What to insert.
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

/// The keywords and literals in `text`, by their bytes.
pub fn highlight(text: &str) -> Vec<(Range<usize>, Highlight)> {
    let (mut tokens, mut styled) = (Tokens::new(text), Vec::new());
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

/// Where the name may start that `text` ends in the middle of: at its last word, or at one of the
/// words before that, as a label is often typed without quotes.
fn starts_of_name(text: &str) -> Vec<usize> {
    let (mut tokens, mut all) = (Tokens::new(text), Vec::new());
    while !tokens.at_end() {
        all.push(tokens.advance());
    }
    match all.pop_if(|last| last.span.end == text.len()) {
        Some(last) if last.kind == TokenKind::Word => {
            let words = all
                .iter()
                .rev()
                .take_while(|it| it.kind == TokenKind::Word && !is_keyword(&it.text));
            [&last].into_iter().chain(words).map(|it| it.span.start).collect()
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

/// `cursor` counts bytes.
pub fn assist(snapshot: &Snapshot, field: &Field, text: &str, cursor: usize) -> Result<Assistance> {
    let error = field.parse(&mut Tokens::new(text), snapshot).err();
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

/// What can follow `before` and begins as `typed` does.
fn suggestions(
    snapshot: &Snapshot,
    field: &Field,
    before: &str,
    typed: &str,
) -> Result<Vec<Suggestion>> {
    let mut tokens = Tokens::new(before);
    field.parse(&mut tokens, snapshot).ok();
    let (expected, mut suggestions) = (tokens.into_expectations(), Vec::new());
    if !expected.kinds.is_empty() {
        let mut entities = candidates(snapshot, typed.trim_start_matches('\''), expected.kinds)?;
        entities.sort_by_key(|it| typed.is_empty() && !it.kinds.contains(EntityKind::Class));
        for entity in entities {
            let text = text::typed_name(
                snapshot,
                &entity,
                entity.kinds & expected.kinds,
                snapshot.prefixes()?,
            );
            suggestions.push(Suggestion { text, entity: Some(entity) });
        }
    }
    let is_offered =
        |it: &&str| *it != "that" && !it.ends_with(':') && fold(it).starts_with(&fold(typed));
    let keywords = expected.keywords.into_iter().filter(is_offered);
    suggestions.extend(keywords.map(|it| Suggestion { text: it.to_owned(), entity: None }));
    Ok(suggestions)
}

/// For a field that holds one name and nothing else, so that labels need no quotes.
pub fn assist_name(snapshot: &Snapshot, text: &str, wanted: Kinds) -> Result<Assistance> {
    let suggest = |entity: Entity| {
        let means_it =
            |name: &&String| snapshot.find(name, wanted).is_ok_and(|it| it.iri == entity.iri);
        let text = [&entity.name, &entity.short_name].into_iter().find(means_it).cloned();
        Suggestion { text: text.unwrap_or_else(|| entity.iri.to_string()), entity: Some(entity) }
    };
    let suggestions = candidates(snapshot, text, wanted)?.into_iter().map(suggest).collect();
    let error = snapshot.find(text, wanted).err().map(|error| SyntaxError {
        position: Position { line: 1, column: 1 },
        span: 0..text.len(),
        message: error.to_string(),
    });
    Ok(Assistance { error, suggestions, replaces: 0..text.len() })
}

pub(crate) fn candidates(
    snapshot: &Snapshot,
    beginning: &str,
    wanted: Kinds,
) -> Result<Vec<Entity>> {
    let (prefix, local) = beginning.split_once(':').unwrap_or(("", beginning));
    let namespace = snapshot.prefixes()?.get(prefix).filter(|_| beginning.contains(':'));
    let mut found = match (namespace, beginning.trim()) {
        (Some(namespace), _) => {
            let mut found = search::named_like(snapshot, local, wanted, 20 * SUGGESTIONS)?;
            found.retain(|entity| entity.iri.starts_with(namespace));
            found
        }
        // Properties are few, and names of other kinds would crowd them out of a search.
        (None, "") if !wanted.is_empty() && wanted & Kinds::PROPERTIES == wanted => {
            let ids = tree::list_entities(snapshot, List::Entities(wanted), "")?;
            snapshot.entities(&ids[..ids.len().min(SUGGESTIONS)])?
        }
        (None, text) => search::named_like(snapshot, text, wanted, SUGGESTIONS)?,
    };
    found.truncate(SUGGESTIONS);
    for (iri, kind) in vocab::built_in_entities().map(|(iri, kind)| (Iri::new(iri), kind)) {
        let is_meant = fold(iri.local_name()).starts_with(&fold(local))
            && namespace.map_or(prefix.is_empty(), |namespace| iri.starts_with(namespace));
        if is_meant
            && wanted.contains(kind)
            && found.len() < SUGGESTIONS
            && found.iter().all(|it| it.iri != iri)
        {
            found.push(snapshot.entity(&iri)?);
        }
    }
    Ok(found)
}
