//! The edits that a diagram offers, in its own words.

use roost_model::{
    Constructor as C, EntityKind, Iri, Kinds, Statement, Term,
    classes::{Bounds, Feature, Item},
    vocab::xsd,
};
use roost_snapshot::{Edit, Error, Result, Snapshot};

use crate::{
    annotation,
    annotation::Purpose,
    batch::Batch,
    create::{NewEntity, create},
    mint::Minting,
    refactor,
    refactor::Subtree,
    statements,
};

/// Gives `class` a new property from `text`, as in `pages: integer [0..1]`. With a `target`, the
/// text has no type. Without a multiplicity, any number of values will do.
pub fn add_feature(
    snapshot: &Snapshot,
    class: &Iri,
    text: &str,
    target: Option<&Iri>,
    minting: &Minting,
) -> Result<Edit> {
    let (text, bounds) = match text.trim().strip_suffix(']').and_then(|it| it.rsplit_once('[')) {
        None => (text, Bounds::default()),
        Some((text, bounds)) => {
            let refusal = || {
                Error::Refused(format!("`{bounds}` is no multiplicity; 1, 0..1, * and 2..* are"))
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
    let (kind, typing) = match is_reference {
        true => (EntityKind::ObjectProperty, [C::ObjectPropertyDomain, C::ObjectPropertyRange]),
        false => (EntityKind::DataProperty, [C::DataPropertyDomain, C::DataPropertyRange]),
    };
    let mut new = NewEntity {
        label: name.trim().to_owned(),
        minting: minting.clone(),
        ..NewEntity::new(kind, None)
    };
    let usual = format!("{class}.{}", new.label);
    if snapshot.is_model() && Iri::parse(&usual).is_ok() && !new.label.is_empty() {
        new.iri = format!("<{usual}>");
    }
    let (iri, created) = create(snapshot, &new)?;
    let mut batch = Batch::new(snapshot);
    created.changes.into_iter().for_each(|it| batch.add(it.statement));
    typing
        .into_iter()
        .zip([class, &range.iri])
        .for_each(|(own, it)| batch.add(own.of([Term::from(&iri), it.into()])));
    let feature = Feature { bounds, ..Feature::new(Item::new(iri, ""), is_reference) };
    feature
        .cardinalities()
        .into_iter()
        .for_each(|it| batch.add(C::SubClassOf.of([class.into(), it])));
    batch.finish(format!("Add {} to {}", new.label, snapshot.entity(class)?.name))
}

/// Deletes a property that is `class`'s own. Of one that it only restricts, those restrictions
/// go that have `target` as their filler, if there is one.
pub fn remove_feature(
    snapshot: &Snapshot,
    class: &Iri,
    property: &Iri,
    target: Option<&Iri>,
) -> Result<Edit> {
    let has_domain = |it: &Statement| {
        matches!(it.constructor, C::ObjectPropertyDomain | C::DataPropertyDomain)
            && it.args[1].is_iri(class)
    };
    let is_meant = |it: &Statement| {
        it.constructor == C::SubClassOf
            && it.mentions(property)
            && target.is_none_or(|own| it.mentions(own))
    };
    let restrictions = Vec::from_iter(snapshot.own_about(class)?.into_iter().filter(is_meant));
    if snapshot.own_about(property)?.iter().any(has_domain)
        && (target.is_none() || restrictions.is_empty())
    {
        return refactor::delete(snapshot, std::slice::from_ref(property), Subtree::Stays);
    }
    withdraw(snapshot, class, property, &restrictions)
}

pub fn generalise(snapshot: &Snapshot, class: &Iri, parent: &Iri) -> Result<Edit> {
    if class == parent {
        return Err(Error::Refused("a class cannot be its own parent".to_owned()));
    }
    statements::put(snapshot, None, C::SubClassOf.of([class.into(), parent.into()]))
}

pub fn remove_generalisation(snapshot: &Snapshot, class: &Iri, parent: &Iri) -> Result<Edit> {
    let is_meant = |it: &Statement| it.constructor == C::SubClassOf && it.args[1].is_iri(parent);
    withdraw(
        snapshot,
        class,
        parent,
        &Vec::from_iter(snapshot.own_about(class)?.into_iter().filter(is_meant)),
    )
}

/// Changes the label, or gives it one. The IRI stays.
pub fn relabel(snapshot: &Snapshot, entity: &Iri, label: &str) -> Result<Edit> {
    let (site, mut form) = annotation::form_for(snapshot, entity, Purpose::Label)?;
    label.trim().clone_into(&mut form.value);
    if snapshot.is_model() {
        form.qualifier.clear();
    }
    annotation::annotate(snapshot, &site, &form)
}

fn withdraw(
    snapshot: &Snapshot,
    class: &Iri,
    what: &Iri,
    statements: &[Statement],
) -> Result<Edit> {
    let (class, what, mut batch) =
        (snapshot.entity(class)?.name, snapshot.entity(what)?.name, Batch::new(snapshot));
    if statements.is_empty() {
        return Err(Error::Refused(format!(
            "{class} has {what} from a definition, an import or another property; change it there"
        )));
    }
    statements.iter().for_each(|it| batch.remove(it));
    batch.finish(format!("Remove {what} from {class}"))
}
