//! Writing edits into a file: lines that say something removed go, and new lines come.
//!
//! A line may say several things. Those that are still wanted are written again like additions.

use std::collections::BTreeMap;

use foldhash::HashMap;
use roost_model::{Constructor as C, Statement, Term};

use super::{
    clause::Clause,
    context::Context,
    embedded::Embedded,
    layout::{Draft, Layout, stanza_kinds},
    sieve::{Block, Sieve, is_among},
    stanza::{Kind, Stanza, each_stanza},
    tags,
};
use crate::{
    Signature,
    patch::{Delta, Splices, Unpatchable},
};

const UNREADABLE: Unpatchable = Unpatchable("the file is not valid OBO");
const CHANGES_IDS: Unpatchable = Unpatchable("the edit changes what other lines of the file mean");

pub(crate) fn patch(
    splices: &mut Splices,
    text: &str,
    _signature: &Signature,
    delta: &Delta,
) -> Result<(), Unpatchable> {
    let (mut context, mut stanzas) = (Context::new(None), Vec::new());
    let collect = |stanza| {
        context.learn(&stanza);
        stanzas.push(stanza);
        Ok(())
    };
    each_stanza(text.as_bytes(), |_| true, collect).map_err(|_| UNREADABLE)?;
    let header = stanzas.first().ok_or(UNREADABLE)?;
    let embedded =
        header.all("owl-axioms").map(|it| Ok((it, Embedded::of(it).or(Err(UNREADABLE))?)));
    let embedded = embedded.collect::<Result<Vec<_>, _>>()?;

    let mut sieve = Sieve::new(delta);
    let mut blocks: Vec<_> = stanzas.iter().map(|it| sieve.block(it, &context)).collect();
    embedded.iter().flat_map(|it| &it.1.statements).for_each(|it| sieve.embedded(&it.0));
    let wanted = sieve.to_write(delta)?;
    adapt_context(&mut context, text, &blocks, delta)?;

    let mut kinds = stanza_kinds(wanted.iter());
    if stanzas.iter().all(|it| it.kind != Kind::Instance) {
        kinds.retain(|_, kind| *kind != Kind::Instance);
    }
    let held = sieve.kept.iter().copied().chain(wanted.iter().map(Statement::fingerprint));
    let mut layout = Layout::new(&context, kinds, held.collect());
    layout.said = sieve.kept;
    layout.header = blocks[0].draft();
    layout.header.take("default-namespace");
    for block in blocks[1..].iter().filter(|it| !it.is_gone) {
        layout.stanzas.entry(context.iri(block.stanza.id())).or_insert_with(|| block.draft());
    }
    layout.place(wanted.iter().collect());
    // Where the terms leave their namespace to the header, so does a new one.
    if stanzas.iter().any(|it| it.kind == Kind::Term && it.value("namespace").is_none()) {
        let is_default = |it: &Clause| {
            it.tag == "namespace"
                && it.qualifiers.is_empty()
                && Some(it.value()) == context.default_namespace.as_deref()
        };
        layout.stanzas.values_mut().for_each(|draft| draft.clauses.retain(|it| !is_default(it)));
    }

    let mut leftovers = layout.leftovers();
    let keep = |statement: &Statement| !sieve.removed.contains(&statement.fingerprint());
    for (clause, old) in &embedded {
        if !leftovers.is_empty() || !old.statements.iter().all(|it| keep(&it.0)) {
            blocks[0].dropped.push(clause);
            layout.header.clauses.extend(old.edited(keep, &std::mem::take(&mut leftovers)));
        }
    }
    layout.header.clauses.extend(Embedded::default().edited(keep, &leftovers));
    splice(splices, text, &blocks, &layout, &context);
    Ok(())
}

/// Takes in new prefixes, and refuses edits that would give other lines a new meaning.
fn adapt_context(
    context: &mut Context,
    text: &str,
    blocks: &[Block],
    delta: &Delta,
) -> Result<(), Unpatchable> {
    let is_used = |prefix: &str| text.contains(&format!("{prefix}:"));
    for Block { stanza, dropped, .. } in blocks.iter().filter(|it| !it.is_gone) {
        let matters = |clause: &&Clause| match (stanza.kind, clause.tag.as_str()) {
            (Kind::Header, "idspace") => is_used(clause.value()),
            (Kind::Header, "default-namespace") => true,
            (Kind::Typedef, "is_metadata_tag" | "is_class_level") => clause.value() == "true",
            (Kind::Typedef, "xref") => {
                context.iri(clause.value()) == context.iri(stanza.id())
                    && context.is_shorthand(stanza.id())
            }
            _ => false,
        };
        if dropped.iter().any(matters) {
            return Err(CHANGES_IDS);
        }
    }
    for clause in blocks[0].dropped.iter().filter(|it| it.tag == "idspace") {
        context.idspaces.retain(|name, _| name != clause.value());
    }
    let mut ontology = context.ontology.clone();
    ontology.take_if(|_| blocks[0].dropped.iter().any(|it| it.tag == "ontology"));
    for statement in &delta.added {
        match (statement.constructor, statement.args.as_slice()) {
            (C::Prefix, [Term::Text(name), _]) if !name.is_empty() && !is_used(name) => {
                context.idspaces.learn(statement);
            }
            (C::OntologyId, [iri, _]) => {
                ontology = iri.as_iri().map(|it| Context::ontology_name(it).to_owned());
            }
            _ => {}
        }
    }
    if ontology != context.ontology && blocks.iter().any(|it| has_local_ids(it.stanza, context)) {
        return Err(CHANGES_IDS);
    }
    context.ontology = ontology;
    context.short_forms = context.idspaces.clone();
    Ok(())
}

/// Whether some IRI in the stanza is made from the name of the ontology.
fn has_local_ids(stanza: &Stanza, context: &Context) -> bool {
    let names_ids = |clause: &&Clause| {
        let shape = tags::right_of(stanza.kind.tags(), &clause.tag);
        matches!(shape, Some(tags::Shape::Words(..))) && clause.tag != "idspace"
    };
    let mut values = stanza.clauses.iter().filter(names_ids).flat_map(|it| &it.values);
    values.any(|it| !it.is_quoted && !it.text.contains(':') && !context.is_shorthand(&it.text))
}

fn splice(splices: &mut Splices, text: &str, blocks: &[Block], layout: &Layout, context: &Context) {
    let named = blocks.iter().filter_map(|it| Some((it.stanza.id(), it.stanza.value("name")?)));
    let names: HashMap<_, _> = named.collect();
    let name_of = |id: &str| {
        let new = layout.stanzas.get(&context.iri(id)).and_then(Draft::name);
        new.or_else(|| names.get(id).copied())
    };
    let mut drafts: BTreeMap<_, _> = layout.stanzas.iter().collect();
    for block in blocks {
        let Block { stanza, is_gone, .. } = block;
        if *is_gone {
            // The blank lines before it go too, or at the start of the file those after it.
            let start = text[..stanza.start].trim_end().len();
            let after = text.len() - text[stanza.end()..].trim_start().len();
            splices.replace(if start > 0 { start..stanza.end() } else { 0..after }, "");
            continue;
        }
        let draft = match stanza.kind {
            Kind::Header => Some(&layout.header),
            _ => drafts.remove(&context.iri(stanza.id())),
        };
        splice_lines(splices, block, draft.map(|it| it.lines(&name_of)).unwrap_or_default());
    }

    let staying: Vec<_> = blocks.iter().filter(|it| !it.is_gone).map(|it| it.stanza).collect();
    let mut new: Vec<_> = drafts.into_values().collect();
    new.sort_by_key(|draft| (draft.kind, &draft.id));
    for draft in new {
        // Following the nearest id below also suits a file that is sorted only in parts.
        let below = staying.iter().map(|it| (it.kind, it.id(), it.end()));
        let below = below.filter(|it| (it.0, it.1) <= (draft.kind, draft.id.as_str()));
        let nearest =
            below.max_by_key(|&(kind, id, end)| (kind, (kind == draft.kind).then_some(id), end));
        match nearest.map_or(0, |it| it.2) {
            0 => splices.insert(0, format!("{}\n\n", draft.to_text(&name_of))),
            end => splices.insert(end, format!("\n\n{}", draft.to_text(&name_of))),
        }
    }
}

/// A new line takes the place of a dropped one with its tag, or else goes by the order of tags.
fn splice_lines(splices: &mut Splices, block: &Block, lines: Vec<(&str, String)>) {
    let (mut dropped, mut inserted) = (block.dropped.clone(), Vec::new());
    for (tag, line) in lines {
        match dropped.iter().position(|it| it.tag == tag) {
            Some(index) => {
                // The comment after an id only names that id.
                let (old, shape) =
                    (dropped.remove(index), tags::right_of(block.stanza.kind.tags(), tag));
                let kept =
                    if matches!(shape, Some(tags::Shape::Words(..))) { 0 } else { old.comment };
                splices.replace(old.span.start..old.span.end - kept, line);
            }
            None => inserted.push((tag, line)),
        }
    }
    let rank = |tag: &str| tags::rank(block.stanza.kind.tags(), tag);
    let staying = || block.stanza.clauses.iter().filter(|it| !is_among(it, &dropped));
    for (tag, line) in inserted {
        match staying().filter(|it| rank(&it.tag) <= rank(tag)).max_by_key(|it| rank(&it.tag)) {
            Some(before) => splices.insert(before.span.end, format!("\n{line}")),
            None => splices.insert(staying().next().map_or(0, |it| it.span.start), line + "\n"),
        }
    }
    dropped.iter().for_each(|clause| splices.remove(clause.span.clone()));
}
