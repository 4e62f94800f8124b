//! Writes renames and changed prefixes into OWL/XML.

use roost_model::{Constructor as C, Prefixes, Statement};

use super::{
    read::{Reader, read_placed},
    tokens::NameToken,
    write::OwlXml,
};
use crate::{
    owl_api,
    patch::{
        Job, Patched, PrefixChanges, Splices, UNWRITABLE, Unpatchable, indentation, moved_namespace,
    },
    xml::{Element, attribute_spans, start_tag},
};

pub(super) fn rename(splices: &mut Splices, job: &Job) -> Patched {
    let changes = PrefixChanges::of(job.delta);
    let renames = job.delta.renames();
    let mut elements = Vec::new();
    let mut old_reader = None;
    read_placed(job.input, job.progress, |statement, element, reader| {
        let mut is_concerned = changes.affects_names() || !statement.constructor.is_axiom();
        statement.each_iri(&mut |iri, _| is_concerned |= renames.contains_key(iri));
        if matches!(statement.constructor, C::OntologyId | C::Prefix) {
            old_reader = Some(reader.clone());
        }
        if is_concerned {
            elements.push((statement, element));
        }
        Ok(())
    })?;
    Ok(old_reader.map_or(Ok(()), |reader| respell(splices, job, &changes, &elements, &reader)))
}

/// Respells the names in the `elements`, of which the first is the root.
fn respell(
    splices: &mut Splices,
    job: &Job,
    changes: &PrefixChanges,
    elements: &[(Statement, Element)],
    old: &Reader,
) -> Result<(), Unpatchable> {
    let renames = job.delta.renames();
    let root = &elements[0].1;
    let is_body = |(statement, _): &&(Statement, _)| {
        !matches!(statement.constructor, C::OntologyId | C::Prefix)
    };
    let tokens =
        elements.iter().filter(is_body).flat_map(|(_, element)| NameToken::all_in(element));
    let tokens = Vec::from_iter(tokens.filter_map(|token| Some((token.iri(old)?, token))));
    let writer = OwlXml::for_file(job.text, root, old);
    let mut new = Reader {
        prefixes: redeclare(splices, job, changes, elements, &writer)?,
        base: old.base.clone(),
    };

    // The OWL API keeps the ontology's IRI as the base, wherever the entities are.
    let relative = tokens.iter().filter_map(|(iri, token)| Some((token.relative(old)?, iri)));
    let may_move = changes.affects_names() && owl_api::version(job.text).is_none();
    let declared =
        attribute_spans(job.text, root.span.clone()).into_iter().find(|it| it.0 == "xml:base");
    if let Some((base, (name, span))) =
        moved_namespace(relative, renames).zip(declared).filter(|_| may_move)
    {
        splices.replace(span, writer.attribute(name, &base).map_err(|_| UNWRITABLE)?);
        new.base = new.base.moved_to(&base);
    }
    let writer = OwlXml::for_file(job.text, root, &new);
    for (iri, token) in &tokens {
        let wanted = renames.get(iri).unwrap_or(iri);
        if token.iri(&new).as_ref() != Some(wanted) {
            token.respell(splices, &writer, iri, wanted)?;
        }
    }
    Ok(())
}

/// Edits the `<Prefix>` elements, and returns the prefixes that hold afterwards.
fn redeclare(
    splices: &mut Splices,
    job: &Job,
    changes: &PrefixChanges,
    elements: &[(Statement, Element)],
    writer: &OwlXml,
) -> Result<Prefixes, Unpatchable> {
    let text = splices.text();
    let attribute = |name, value| writer.attribute(name, value).map_err(|_| UNWRITABLE);
    let mut prefixes = Prefixes::standard();
    let mut names = Vec::new();
    let mut ends = vec![elements[0].1.span.end];
    for (statement, element) in elements {
        let Some((name, namespace)) = PrefixChanges::declared_by(statement) else { continue };
        // The OWL API sets the empty prefix to the base whenever it reads a file.
        let is_base = name.is_empty()
            && !job.delta.renames().is_empty()
            && owl_api::version(text).is_some()
            && text[elements[0].1.span.clone()].contains(&attribute("xml:base", namespace)?);
        let Some(meaning) = is_base.then_some(namespace).or(changes.meaning(name, namespace))
        else {
            splices.remove(element.span.clone());
            continue;
        };
        let attributes = attribute_spans(text, start_tag(text, element.span.start));
        for (own, span) in
            attributes.into_iter().filter(|it| it.0.ends_with("IRI") && meaning != namespace)
        {
            splices.replace(span, attribute(own, meaning)?);
        }
        prefixes.insert(name, meaning);
        names.push(name);
        ends.push(element.span.end);
    }
    let margin =
        elements.get(1).map_or("    ", |(_, element)| indentation(text, element.span.start));
    for (name, namespace) in changes.new_ones() {
        let new = format!(
            "\n{margin}<Prefix {} {}/>",
            attribute("name", name)?,
            attribute("IRI", namespace)?
        );
        splices.insert(ends[PrefixChanges::place(&names, name)], new);
        prefixes.insert(name, namespace);
    }
    Ok(prefixes)
}
