//! Writes renames and changed prefixes into Manchester syntax.

use foldhash::HashSet;
use roost_model::{Constructor as C, Iri, Statement, Term};

use super::spelling::{Speller, is_by_owl_api};
use crate::{
    base::DocumentNames,
    functional::rename::{declare, redeclare},
    manchester::read::{FrameNames, read_placed},
    patch::{
        Job, NameStyle, Patched, PrefixChanges, Splices,
        tokens::{StatementTokens, in_brackets},
    },
};

pub(in crate::manchester) fn rename(splices: &mut Splices, job: &Job) -> Patched {
    let changes = PrefixChanges::of(job.delta);
    let renames = job.delta.renames();
    let mut old_names = DocumentNames::of_file(&job.input.home);
    let mut new_names = old_names.clone();
    let mut declarations = Vec::new();
    let mut concerned = Vec::new();
    let mut has_bare_names = false;
    read_placed(job.input, job.signature, job.progress, &mut |statement, place| {
        if let Some((name, namespace)) = PrefixChanges::declared_by(&statement) {
            old_names.prefixes.insert(name, namespace);
            let meaning = changes.meaning(name, namespace);
            redeclare(splices, place.span.clone(), namespace, meaning);
            if let Some(meaning) = meaning {
                new_names.prefixes.insert(name, meaning);
                declarations.push((name.to_owned(), place.span));
            }
            return Ok(());
        }
        if let Some((head, _, Term::Iri(_))) = &place.frame {
            has_bare_names |= job.text[head.clone()].matches(':').count() == 1;
        }
        let mut is_concerned = changes.affects_names();
        statement.each_iri(&mut |iri, _| is_concerned |= renames.contains_key(iri));
        // The head of a frame about an expression states nothing by itself.
        let head =
            place.frame.filter(|(_, _, subject)| subject.as_iri().is_none()).map(|(head, ..)| head);
        let spans = head.into_iter().chain([place.span]).filter(|_| is_concerned);
        concerned.extend(spans.map(|span| (span, statement.clone())));
        Ok(())
    })?;
    for (name, namespace) in changes.new_ones() {
        new_names.prefixes.insert(name, namespace);
        declare(
            splices,
            &declarations,
            0,
            name,
            &format!("Prefix: {name}: {}", in_brackets(namespace)),
        );
    }
    let is_by_owl_api = is_by_owl_api(job.text);
    let style = NameStyle::new(new_names.prefixes.clone(), new_names.base.clone(), in_brackets);
    let names = if is_by_owl_api { style.learnt_from(job.text, true) } else { style };
    let speller = Speller { names, has_bare_names, is_by_owl_api };
    let [old_names, new_names] =
        [old_names, new_names].map(|it| FrameNames::with(it, job.input, job.signature));
    let mut done = HashSet::default();
    for (span, statement) in &concerned {
        let tokens = StatementTokens::new(job.text, span.clone(), &old_names);
        for (token, old) in tokens.misspelled(statement, renames, &new_names) {
            if done.insert(token.start) {
                let new = renames.get(&old).unwrap_or(&old);
                let is_entity = names_entity(statement, &old)
                    && !matches!(statement.constructor, C::OntologyId | C::Import);
                splices.replace(
                    token.clone(),
                    speller.respell(&job.text[token], &old, new, is_entity),
                );
            }
        }
    }
    Ok(Ok(()))
}

/// Whether `iri` is an entity wherever the text of the statement has it, and never a mere value.
pub(super) fn names_entity(statement: &Statement, iri: &Iri) -> bool {
    let mut plain_uses = 0;
    statement.each_iri(&mut |own, kind| plain_uses += usize::from(own == iri && kind.is_none()));
    let is_subject = statement.as_annotation().is_some_and(|(_, subject, _)| subject == iri);
    plain_uses == usize::from(is_subject)
}
