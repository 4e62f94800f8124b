//! Writes renames and changed prefixes into Turtle and its relatives.

use std::ops::Range;

use roost_model::{Iri, Prefixes, syntax::unescaped};

use super::{
    UNKNOWN_FORM,
    scanner::{Directive, Scanner},
};
use crate::{
    Format,
    base::Base,
    functional::rename::declare,
    owl_api,
    patch::{Job, NameStyle, PrefixChanges, Renames, Splices, Unpatchable, moved_namespace},
    rdf::{patch::tree::Tree, write::n_triples::spell_iri},
};

pub(crate) fn rename(splices: &mut Splices, job: &Job, format: Format) -> Result<(), Unpatchable> {
    let (text, renames) = (job.text, job.delta.renames());
    let changes = PrefixChanges::of(job.delta);
    let is_by_owl_api = owl_api::version(text).is_some();
    let base = Base::of_file(&job.input.home);
    let mut names = Vec::new();
    let mut scanner = Scanner::new(text, base.clone(), |span: Range<usize>, iri: &Iri| {
        let is_relative =
            text[span.clone()].starts_with('<') && span.len() != iri.len() + "<>".len();
        if changes.affects_names() || is_relative || renames.contains_key(iri) {
            names.push((span, iri.clone()));
        }
    });
    let mut renamed_blocks = Vec::new();
    let mut first_block = text.len();
    let take = |tree: Tree| {
        first_block = first_block.min(tree.root().span.start);
        if is_by_owl_api
            && tree.root().subject.as_iri().is_some_and(|iri| renames.contains_key(iri))
        {
            renamed_blocks.push(tree);
        }
    };
    scanner.scan(take).ok_or(UNKNOWN_FORM)?;
    let directives = scanner.directives;

    let mut style = NameStyle::new(Prefixes::default(), base, spell_iri);
    // A Turtle file may start out like N-Triples.
    if !matches!(format, Format::NTriples | Format::NQuads) || !directives.is_empty() {
        add_prefixes(splices, &changes, &directives, first_block, &mut style.prefixes);
    }
    let mut renamed_blocks = renamed_blocks.iter().peekable();
    let mut names = names.as_slice();
    // Each stretch of names is read with the directives that come before it.
    for next in directives.iter().map(Some).chain([None]) {
        let end = next.map_or(text.len(), |directive| directive.span.start);
        let (stretch, rest) = names.split_at(names.partition_point(|(span, _)| span.start < end));
        let habits = (!stretch.is_empty()).then(|| style.clone().learnt_from(text, is_by_owl_api));
        for (span, old) in stretch {
            let token = &text[span.clone()];
            let new = renames.get(old).unwrap_or(old);
            if let Some(habits) =
                habits.as_ref().filter(|_| resolve(token, &style).as_ref() != Some(new))
            {
                let spelled = habits.respell(token, old, new);
                while renamed_blocks.next_if(|tree| tree.root().head.start < span.start).is_some() {
                }
                if let Some(tree) = renamed_blocks.next_if(|tree| tree.root().head == *span) {
                    realign(splices, tree, token.chars().count(), spelled.chars().count());
                }
                splices.replace(span.clone(), spelled);
            }
        }
        names = rest;
        match next {
            Some(directive) if directive.name.is_some() => {
                redeclare(splices, directive, &changes, &mut style)
            }
            Some(directive) => rebase(splices, directive, names, renames, &mut style),
            None => {}
        }
    }
    Ok(())
}

fn resolve(token: &str, style: &NameStyle) -> Option<Iri> {
    match reference(token) {
        Some(reference) => Some(style.base.resolve(&unescaped(reference)?)),
        None => style.prefixes.expand(&token.replace('\\', "")),
    }
}

fn reference(token: &str) -> Option<&str> {
    token.strip_prefix('<')?.strip_suffix('>')
}

/// New prefixes go among those before the first block, so that they hold everywhere.
fn add_prefixes(
    splices: &mut Splices,
    changes: &PrefixChanges,
    directives: &[Directive],
    first_block: usize,
    prefixes: &mut Prefixes,
) {
    let leading = directives.iter().filter(|directive| directive.span.start < first_block);
    let others = Vec::from_iter(
        leading.filter_map(|directive| Some((directive.name.clone()?, directive.span.clone()))),
    );
    let keyword = others.first().map_or("@prefix", |(_, span)| &splices.text()[span.clone()]);
    for (name, namespace) in changes.new_ones() {
        let line = match keyword.starts_with('@') {
            true => format!("@prefix {name}: {} .", spell_iri(namespace)),
            false => format!("{} {name}: {}", &keyword[.."PREFIX".len()], spell_iri(namespace)),
        };
        declare(splices, &others, 0, name, &line);
        prefixes.insert(name, namespace);
    }
}

fn redeclare(
    splices: &mut Splices,
    directive: &Directive,
    changes: &PrefixChanges,
    style: &mut NameStyle,
) {
    let name = directive.name.as_deref().unwrap_or_default();
    let Some(meaning) = changes.meaning(name, &directive.iri) else {
        style.prefixes.retain(|own, _| own != name);
        return splices.remove(directive.span.clone());
    };
    if resolve(&splices.text()[directive.iri_span.clone()], style).as_deref() != Some(meaning) {
        splices.replace(directive.iri_span.clone(), spell_iri(meaning));
    }
    style.prefixes.insert(name, meaning);
}

/// Moves the base along with the names that are relative to it, so that they stay as they are.
fn rebase(
    splices: &mut Splices,
    directive: &Directive,
    names: &[(Range<usize>, Iri)],
    renames: &Renames,
    style: &mut NameStyle,
) {
    let text = splices.text();
    let references =
        names.iter().filter_map(|(span, iri)| Some((reference(&text[span.clone()])?, iri)));
    let moved =
        moved_namespace(references.filter(|(reference, iri)| *reference != iri.as_str()), renames);
    let base = moved.as_deref().unwrap_or(&directive.iri);
    if resolve(&text[directive.iri_span.clone()], style).as_deref() != Some(base) {
        splices.replace(directive.iri_span.clone(), spell_iri(base));
    }
    style.base = style.base.moved_to(base);
}

/// Indents the lines of a block anew after its subject has changed. The OWL API aligns them by the
/// width of the subject.
pub(in crate::rdf::patch) fn realign(
    splices: &mut Splices,
    tree: &Tree,
    old_width: usize,
    new_width: usize,
) {
    let text = splices.text();
    let entries = tree.blocks.iter().flat_map(|block| &block.entries);
    let leaves = entries.filter(|entry| entry.nested.is_empty() && entry.cells.is_empty());
    let literals = Vec::from_iter(
        leaves.map(|it| it.span.clone()).filter(|it| text[it.clone()].contains('\n')),
    );
    let span = tree.root().span.clone();
    for start in text[span.clone()].match_indices('\n').map(|(offset, _)| span.start + offset + 1) {
        let is_aligned =
            text.as_bytes()[start..].iter().take_while(|it| **it == b' ').count() > old_width;
        if is_aligned && !literals.iter().any(|literal| literal.contains(&start)) {
            splices.replace(start..start + old_width, " ".repeat(new_width));
        }
    }
}
