//! The edits of a class diagram, in UML's terms: features and generalisations.

use roost_model::{
    Constructor as C, EntityKind, Iri, Kinds, Statement, Term,
    classes::{Bounds, Feature, Item},
    vocab::xsd,
};
use roost_snapshot::{Edit, Error, Result, Snapshot};

use crate::{
    batch::Batch,
    create::{NewEntity, create},
    mint::Minting,
    refactor::{self, Subtree},
    statements,
};

/// Gives `class` a new property from `text`, as in `pages: integer [0..1]`. If there is a `target`,
/// the text has no type. Without a multiplicity, the property may have any number of values.
pub fn add_feature(
    snapshot: &Snapshot,
    class: &Iri,
    text: &str,
    target: Option<&Iri>,
    minting: &Minting,
) -> Result<Edit> {
    let (text, bounds) = match text.trim().strip_suffix(']').and_then(|rest| rest.rsplit_once('['))
    {
        None => (text, Bounds::default()),
        Some((text, bounds)) => {
            let refusal = || {
                Error::Refused(format!(
                    "`{bounds}` is not a valid multiplicity; try 1, 0..1, * or 2..*"
                ))
            };
            (text, Bounds::parse(bounds).ok_or_else(refusal)?)
        }
    };
    let (name, range) = match (target, text.split_once(':')) {
        (Some(target), _) => (text, snapshot.entity(target)?),
        (None, Some((name, range))) => (
            name,
            snapshot.find(range.trim(), Kinds::from(EntityKind::Datatype) | EntityKind::Class)?,
        ),
        (None, None) => (text, snapshot.entity(&xsd::STRING.into())?),
    };
    let is_reference = !range.kinds.contains(EntityKind::Datatype);
    let (kind, domain_and_range) = match is_reference {
        true => (EntityKind::ObjectProperty, [C::ObjectPropertyDomain, C::ObjectPropertyRange]),
        false => (EntityKind::DataProperty, [C::DataPropertyDomain, C::DataPropertyRange]),
    };
    let mut new = NewEntity {
        label: name.trim().to_owned(),
        minting: minting.clone(),
        ..NewEntity::new(kind, None)
    };
    let qualified = format!("{class}.{}", new.label);
    if snapshot.is_model() && Iri::parse(&qualified).is_ok() && !new.label.is_empty() {
        new.iri = format!("<{qualified}>");
    }
    let (iri, created) = create(snapshot, &new)?;
    let mut batch = Batch::new(snapshot);
    created.changes.into_iter().for_each(|change| batch.add(change.statement));
    for (constructor, value) in domain_and_range.into_iter().zip([class, &range.iri]) {
        batch.add(constructor.of([Term::from(&iri), value.into()]));
    }
    let feature = Feature { bounds, ..Feature::new(Item::new(iri, ""), is_reference) };
    for cardinality in feature.cardinalities() {
        batch.add(C::SubClassOf.of([class.into(), cardinality]));
    }
    batch.finish(format!("Add {} to {}", new.label, snapshot.entity(class)?.name))
}

/// Deletes a property whose domain is `class`. If the class only has restrictions on the property,
/// those are removed instead. With a `target`, only the restrictions that mention it are removed.
pub fn remove_feature(
    snapshot: &Snapshot,
    class: &Iri,
    property: &Iri,
    target: Option<&Iri>,
) -> Result<Edit> {
    let has_domain = |axiom: &Statement| {
        matches!(axiom.constructor, C::ObjectPropertyDomain | C::DataPropertyDomain)
            && axiom.args[1].is_iri(class)
    };
    let is_meant = |axiom: &Statement| {
        axiom.constructor == C::SubClassOf
            && axiom.mentions(property)
            && target.is_none_or(|target| axiom.mentions(target))
    };
    let restrictions =
        Vec::from_iter(snapshot.about_in_active(class)?.into_iter().filter(is_meant));
    if snapshot.about_in_active(property)?.iter().any(has_domain)
        && (target.is_none() || restrictions.is_empty())
    {
        return refactor::delete(snapshot, std::slice::from_ref(property), Subtree::Stays);
    }
    remove_axioms(snapshot, class, property, &restrictions)
}

/// Makes `class` a subclass of `parent`.
pub fn generalise(snapshot: &Snapshot, class: &Iri, parent: &Iri) -> Result<Edit> {
    if class == parent {
        return Err(Error::Refused("a class cannot be its own parent".to_owned()));
    }
    statements::put(snapshot, None, C::SubClassOf.of([class.into(), parent.into()]))
}

/// Removes the axioms that make `class` a subclass of `parent`.
pub fn remove_generalisation(snapshot: &Snapshot, class: &Iri, parent: &Iri) -> Result<Edit> {
    let is_meant =
        |axiom: &Statement| axiom.constructor == C::SubClassOf && axiom.args[1].is_iri(parent);
    remove_axioms(
        snapshot,
        class,
        parent,
        &Vec::from_iter(snapshot.about_in_active(class)?.into_iter().filter(is_meant)),
    )
}

/// Removes the `statements` that link `class` to `what`. Fails if there are none.
fn remove_axioms(
    snapshot: &Snapshot,
    class: &Iri,
    what: &Iri,
    statements: &[Statement],
) -> Result<Edit> {
    let class = snapshot.entity(class)?.name;
    let what = snapshot.entity(what)?.name;
    let mut batch = Batch::new(snapshot);
    if statements.is_empty() {
        return Err(Error::Refused(format!(
            "{class} has {what} from a definition, an import or another property; change it there"
        )));
    }
    statements.iter().for_each(|statement| batch.remove(statement));
    batch.finish(format!("Remove {what} from {class}"))
}
