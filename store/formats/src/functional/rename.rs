//! Writes renames and changed prefixes into functional syntax.

use std::ops::Range;

use roost_model::{
    Kinds,
    syntax::{Name, Names},
};

use super::{layout, read_placed};
use crate::{
    base::DocumentNames,
    patch::{
        Job, NameStyle, Patched, PrefixChanges, Splices,
        tokens::{StatementTokens, in_brackets},
    },
};

pub(super) fn rename(splices: &mut Splices, job: &Job) -> Patched {
    let changes = PrefixChanges::of(job.delta);
    let renames = job.delta.renames();
    let mut old_names = DocumentNames::of_file(&job.input.home);
    let mut new_names = old_names.clone();
    let mut declarations = Vec::new();
    let mut style = None;
    read_placed(job.input, job.progress, &mut |statement, span| {
        if let Some((name, namespace)) = PrefixChanges::declared_by(&statement) {
            old_names.prefixes.insert(name, namespace);
            let meaning = changes.meaning(name, namespace);
            redeclare(splices, span.clone(), namespace, meaning);
            if let Some(meaning) = meaning {
                new_names.prefixes.insert(name, meaning);
                declarations.push((name.to_owned(), span));
            }
            return Ok(());
        }
        let style = style.get_or_insert_with(|| {
            for (name, namespace) in changes.new_ones() {
                new_names.prefixes.insert(name, namespace);
                let line = format!("Prefix({name}:={})", in_brackets(namespace));
                declare(splices, &declarations, span.start, name, &line);
            }
            NameStyle::new(new_names.prefixes.clone(), new_names.base.clone(), in_brackets)
                .learnt_from(job.text, job.is_from_owl_api)
        });
        let mut is_concerned = changes.affects_names();
        statement.each_iri(&mut |iri, _| is_concerned |= renames.contains_key(iri));
        if is_concerned {
            let tokens = StatementTokens::new(job.text, span, &old_names);
            for (token, old) in tokens.misspelled(&statement, renames, &new_names) {
                let new = renames.get(&old).unwrap_or(&old);
                splices.replace(token.clone(), style.respell(&job.text[token], &old, new));
            }
        }
        Ok(())
    })?;
    layout::respell_headings(splices, &old_names, |token, old| {
        let new = renames.get(old).unwrap_or(old);
        let name = token.strip_prefix('<').map_or(Name::Word(token), |_| Name::Full(old));
        let is_true = new_names.resolve(name, Kinds::NONE).is_ok_and(|(meant, _)| meant == *new);
        style.as_ref().filter(|_| !is_true).map(|style| style.respell(token, old, new))
    });
    Ok(Ok(()))
}

/// Gives the declaration of a prefix its new meaning, or removes it.
pub(crate) fn redeclare(splices: &mut Splices, span: Range<usize>, old: &str, new: Option<&str>) {
    let declared = splices.text()[span.clone()].find(&in_brackets(old)).map(|at| span.start + at);
    match new.zip(declared) {
        _ if new == Some(old) => {}
        Some((new, start)) => {
            splices.replace(start..start + in_brackets(old).len(), in_brackets(new))
        }
        None => splices.remove(span),
    }
}

/// Adds the `line` that declares a prefix among the others, or at `start` if there are none.
pub(crate) fn declare(
    splices: &mut Splices,
    others: &[(String, Range<usize>)],
    start: usize,
    name: &str,
    line: &str,
) {
    let names = Vec::from_iter(others.iter().map(|(name, _)| name.as_str()));
    match PrefixChanges::place(&names, name).checked_sub(1) {
        Some(index) => {
            splices
                .insert(splices.after_trailing_comments(others[index].1.end), format!("\n{line}"));
        }
        None => splices
            .insert(others.first().map_or(start, |(_, span)| span.start), format!("{line}\n")),
    }
}
