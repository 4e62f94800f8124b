//! The special cases of refactorings in an Ecore, UML or XML Schema model.

use foldhash::{HashMap, HashSet};
use roost_model::{
    Constructor, Iri, Statement, Term,
    classes::{ClassModel, Mark, PARENT},
};
use roost_snapshot::{Error, Result, Snapshot};

use super::{lookup::active_ids_mentioning, statement_set::StatementSet};
use crate::batch::Batch;

/// Refuses to rename an element that another file defines, because the new name could not be saved.
pub(super) fn refuse_external(
    snapshot: &Snapshot,
    name: &str,
    statements: &[Statement],
) -> Result<()> {
    let mut annotations = statements.iter().filter_map(Statement::as_annotation);
    let is_external = annotations.any(|(property, ..)| Mark::of(property) == Some(Mark::External));
    match is_external && snapshot.is_model() {
        true => Err(Error::Refused(format!("{name} is defined in another file; rename it there"))),
        false => Ok(()),
    }
}

/// Removes the values of the enumeration literals in `gone` from the enumerations that stay, and
/// from the defaults of features. `statements` are the statements that mention anything in `gone`.
///
/// OWL has such a value in a `DataOneOf`,
/// which does not mention the IRI of the enumeration literal.
pub(super) fn remove_enumerated_values(
    snapshot: &Snapshot,
    batch: &mut Batch,
    gone: &HashSet<Iri>,
    statements: &[Statement],
) -> Result<()> {
    let mut members_by_parent = HashMap::<_, Vec<_>>::default();
    for (property, member, value) in statements.iter().filter_map(Statement::as_annotation) {
        let parent = value.as_iri().filter(|parent| !gone.contains(*parent));
        if let Some(parent) = parent.filter(|_| property == PARENT && gone.contains(member)) {
            members_by_parent.entry(parent).or_default().push(member);
        }
    }
    for (parent, members) in members_by_parent {
        let mut known =
            StatementSet::new(snapshot).add(active_ids_mentioning(snapshot, parent)?)?.to_vec();
        for member in members {
            known.extend(snapshot.about_in_active(member)?);
        }
        let model = ClassModel::of(&known);
        let literals = model.datatypes.iter().flat_map(|datatype| &datatype.literals);
        let names = Vec::from_iter(
            literals.filter(|item| gone.contains(&item.iri)).map(|item| item.name.as_str()),
        );
        let is_gone = |value: &Term| {
            value.as_literal().is_some_and(|literal| names.contains(&&*literal.lexical))
        };
        for statement in known.iter().filter(|_| !names.is_empty()) {
            match (statement.constructor, &statement.args[..]) {
                (Constructor::DatatypeDefinition, [datatype, range]) if datatype.is_iri(parent) => {
                    let Some([values]) = range.built_by(Constructor::DataOneOf) else {
                        continue;
                    };
                    let mut values = values.members().to_vec();
                    values.retain(|value| !is_gone(value));
                    let rest = (!values.is_empty()).then(|| {
                        let mut rest = statement.clone();
                        rest.args[1] = Constructor::DataOneOf.of([Term::Many(values)]).into();
                        rest
                    });
                    batch.replace(statement, rest);
                }
                (Constructor::DataPropertyRange, [Term::Iri(feature), _]) => {
                    let is_default = |statement: &&Statement| {
                        statement.as_annotation().is_some_and(|(property, _, value)| {
                            Mark::of(property) == Some(Mark::Default) && is_gone(value)
                        })
                    };
                    let about = snapshot.about_in_active(feature)?;
                    about.iter().filter(is_default).for_each(|default| batch.remove(default));
                }
                _ => {}
            }
        }
    }
    Ok(())
}
