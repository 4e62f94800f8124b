//! Writes edits into a file. First the renamed ids are replaced. Then the lines that say something
//! removed go, and new lines come. Last, the order and the `! name` comments are put right.
//!
//! A line may make several statements. If such a line goes, the statements that are still wanted
//! are written again like additions.

mod habits;
mod ids;
mod labels;
mod outline;
mod owl_axioms;
mod pairing;
mod removal_filter;
#[cfg(test)]
mod tests;
mod tokens;

use foldhash::HashSet;
use roost_model::{Iri, Literal, Statement, Term};

pub(crate) use self::labels::comments;
use self::{
    habits::Habits,
    ids::Respelling,
    labels::Names,
    outline::{Outline, Section},
    pairing::Change,
    removal_filter::{Removal, RemovalFilter},
};
use super::{
    clause::Clause,
    context::Context,
    embedded::Embedded,
    layout::{Layout, stanza_kinds, text_preference},
    owl_api::{Dialect, sort_parts},
    stanza::Kind,
};
use crate::{
    base::Base,
    patch::{Delta, Splices, Unpatchable},
};

const UNREADABLE: Unpatchable = Unpatchable("the file is not valid OBO");

pub(crate) fn patch(
    splices: &mut Splices,
    text: &str,
    base: Option<Base>,
    delta: &Delta,
) -> Result<(), Unpatchable> {
    let mut old_context = Context::new(base);
    let mut outline = Outline::read(text, &mut old_context).or(Err(UNREADABLE))?;
    let habits = Habits::of(&outline);
    let old_names = Names::of(&outline, &old_context, &habits);
    old_names.recognise(&mut outline, &old_context);

    let completed = ids::with_more_renames(&outline, &old_context, delta);
    let delta = completed.as_ref().unwrap_or(delta);
    let respelling = Respelling::new(&outline, &old_context, delta);
    let rest = respelling.is_needed().then(|| respelling.apply(&mut outline, habits.dialect));
    let rest = rest.transpose()?;
    let context = &respelling.new;
    let changes = plan(&mut outline, context, &habits, rest.as_ref().unwrap_or(delta), delta)?;
    pairing::apply(&mut outline, changes, habits.dialect);
    habits.arrange(&mut outline);

    let mut names = Names::of_stanzas(&outline, context, &habits);
    for (iri, name) in &old_names.imported {
        names.imported.insert(delta.renames().get(iri).unwrap_or(iri).clone(), name.clone());
    }
    for (iri, subject) in &delta.subjects {
        // The OWL API also repeats the labels that the imports have.
        let label = subject.labels.iter().min_by_key(|label| text_preference(label));
        if let Some(label) =
            label.filter(|_| habits.is_owl_api() && old_names.of_iri(iri).is_none())
        {
            names.imported.insert(iri.clone(), label.lexical.replace(['\n', '\r'], " "));
        }
    }
    names.update(&mut outline, context, &habits);
    let header = &mut outline.sections[0];
    for (clause, row) in header.stanza.clauses.iter_mut().zip(&mut header.rows) {
        if clause.tag == "owl-axioms"
            && habits.dialect == Dialect::OwlApi5
            && let Some(new) = owl_axioms::with_new_headings(clause, &old_names, &names)
        {
            row.rewrite(clause, &new, Kind::Header, habits.dialect);
        }
    }
    let taken_over = Names::of(&outline, context, &habits).taken_over(&outline, context);
    outline.discarded.extend(taken_over);
    outline.splice(splices)
}

fn renamed(statement: &Statement, delta: &Delta) -> Statement {
    statement.map_terms(&|term| match term.as_iri().and_then(|iri| delta.renames().get(iri)) {
        Some(new) => Term::from(new),
        None => term,
    })
}

/// Returns the change to each section, and appends sections for new stanzas to the outline.
/// `delta` is what remains of the `whole` edit once the ids have been replaced.
fn plan(
    outline: &mut Outline,
    context: &Context,
    habits: &Habits,
    delta: &Delta,
    whole: &Delta,
) -> Result<Vec<Change>, Unpatchable> {
    let mut filter = RemovalFilter::new(context, delta, whole);
    if habits.is_owl_api() {
        filter.sort_pairs_among(outline.stanzas());
    }
    let mut removals: Vec<_> = outline.sections.iter().map(|it| filter.removal(it)).collect();
    let header = &outline.sections[0].stanza;
    let embedded = header.clauses.iter().enumerate().filter(|(_, it)| it.tag == "owl-axioms");
    let embedded = embedded.map(|(index, it)| Ok((index, Embedded::of(it).or(Err(UNREADABLE))?)));
    let embedded = embedded.collect::<Result<Vec<_>, _>>()?;
    let in_stanzas = if embedded.is_empty() { HashSet::default() } else { filter.kept.clone() };
    embedded.iter().flat_map(|it| &it.1.statements).for_each(|it| filter.embedded(&it.0));
    let wanted = filter.to_write(delta);

    let mut kinds = stanza_kinds(wanted.iter());
    if outline.stanzas().all(|stanza| stanza.kind != Kind::Instance) {
        kinds.retain(|_, kind| *kind != Kind::Instance);
    }
    let held = filter.kept.iter().copied().chain(wanted.iter().map(Statement::fingerprint));
    let mut layout = Layout::new(context, kinds, held.collect());
    layout.said = std::mem::take(&mut filter.kept);
    layout.header = removals[0].draft(header);
    if context.default_namespace.is_none() {
        layout.header.take("default-namespace");
    }
    for (stanza, removal) in outline.stanzas().zip(&removals).skip(1).filter(|it| !it.1.is_gone) {
        let iri = context.iri(stanza.id());
        if !removal.dropped.is_empty() && !habits.is_owl_api() {
            layout.preferred.insert(iri.clone());
        }
        layout.stanzas.entry(iri).or_insert_with(|| removal.draft(stanza));
    }
    layout.place(wanted.iter().collect());

    let mut leftovers = layout.leftovers();
    let keep = |statement: &Statement| {
        let fingerprint = statement.fingerprint();
        !filter.removed.contains(&fingerprint)
            && (statement.declared().is_some() || !layout.placed.contains(&fingerprint))
    };
    let is_said_elsewhere = |statement: &Statement| in_stanzas.contains(&statement.fingerprint());
    let names = Names::of_stanzas(outline, context, habits);
    let name_of = |iri: &Iri| {
        names.of_iri(iri).filter(|_| habits.dialect == Dialect::OwlApi5).map(Literal::plain)
    };
    let edited = |old: &Embedded, added: &[&Statement]| {
        let in_layout = || owl_axioms::edited(old, keep, added, is_said_elsewhere, name_of);
        let in_layout = owl_axioms::has_layout(old).then(in_layout).flatten();
        in_layout.unwrap_or_else(|| old.edited(keep, added))
    };
    let mut in_header = Vec::new();
    for (index, old) in &embedded {
        if !leftovers.is_empty() || !old.statements.iter().all(|it| keep(&it.0)) {
            removals[0].dropped.insert(*index, false);
            in_header.extend(edited(old, &std::mem::take(&mut leftovers)));
        }
    }
    if !leftovers.is_empty() {
        let empty = Embedded::parse(owl_axioms::EMPTY).ok().filter(|_| habits.is_owl_api());
        in_header.extend(edited(&empty.unwrap_or_default(), &leftovers));
    }
    in_header.append(&mut layout.header.clauses);

    // If the file's terms rely on the header's default namespace, so does a new term.
    let leaves_out_default = habits.is_owl_api()
        || outline
            .stanzas()
            .any(|stanza| stanza.kind == Kind::Term && stanza.value("namespace").is_none());
    let finished = |mut clauses: Vec<Clause>| {
        clauses.retain(|clause| {
            let is_default = clause.tag == "namespace"
                && clause.qualifiers.is_empty()
                && clause.language.is_none()
                && Some(clause.value()) == context.default_namespace.as_deref();
            !(is_default && leaves_out_default)
        });
        clauses.iter_mut().for_each(|clause| sort_parts(clause, context, habits.dialect));
        clauses
    };
    let mut changes = Vec::new();
    for (stanza, removal) in outline.stanzas().zip(removals) {
        let added = match stanza.kind {
            Kind::Header => std::mem::take(&mut in_header),
            _ if removal.is_gone => Vec::new(),
            _ => layout
                .stanzas
                .remove(&context.iri(stanza.id()))
                .map_or(Vec::new(), |draft| draft.clauses),
        };
        changes.push(Change { removal, added: finished(added) });
    }
    let mut drafts = Vec::from_iter(layout.stanzas.into_values());
    drafts.sort_by(|first, second| first.id.cmp(&second.id));
    for draft in drafts {
        outline.sections.push(Section::new(draft.kind, &draft.id, habits.dialect));
        changes.push(Change { removal: Removal::default(), added: finished(draft.clauses) });
    }
    Ok(changes)
}
