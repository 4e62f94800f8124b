//! Adapts a class model to one modelling language, and indexes it for writing.

use foldhash::{HashMap, HashSet};
use roost_model::{
    Iri,
    classes::{Class, ClassModel, Datatype, Feature, Item, Mark, reachable},
    vocab::{self, owl, rdfs},
};

use super::{
    details,
    naming::{self, Notes},
    reading::{HREF, LOCATION},
};
use crate::Format;

pub(super) struct PreparedModel<'a> {
    pub format: Format,
    pub model: &'a ClassModel,
    pub root: &'a Item,
    /// Whether the model was read from this language.
    pub is_native: bool,
    items: HashMap<&'a Iri, &'a Item>,
    members: HashMap<&'a Iri, Vec<Member<'a>>>,
}

#[derive(Clone, Copy)]
pub(super) enum Member<'a> {
    Package(&'a Item),
    Class(&'a Class),
    Datatype(&'a Datatype),
    Feature(&'a Feature),
}

impl<'a> PreparedModel<'a> {
    /// Indexes a model, which must come from [`adapted`].
    pub fn new(format: Format, model: &'a ClassModel) -> Self {
        let root = &model.packages[0];
        let mut items = HashMap::default();
        let mut members = HashMap::<_, Vec<_>>::default();
        model.items().for_each(|item| _ = items.entry(&item.iri).or_insert(item));
        let all = (model.classes.iter().map(|class| (&class.item, Member::Class(class))))
            .chain(
                model.datatypes.iter().map(|datatype| (&datatype.item, Member::Datatype(datatype))),
            )
            .chain(model.features.iter().map(|feature| (&feature.item, Member::Feature(feature))))
            .chain(model.packages[1..].iter().map(|package| (package, Member::Package(package))));
        for (item, member) in all.filter(|entry| !entry.0.is(Mark::External)) {
            members.entry(item.parent.as_ref().unwrap_or(&root.iri)).or_default().push(member);
        }
        Self { format, model, root, is_native: is_native(format, root), items, members }
    }

    pub fn item(&self, iri: &Iri) -> Option<&'a Item> {
        self.items.get(iri).copied()
    }

    pub fn members(&self, parent: &Item) -> &[Member<'a>] {
        self.members.get(&parent.iri).map_or(&[], Vec::as_slice)
    }

    pub fn features(&self, class: &Item) -> impl Iterator<Item = &'a Feature> {
        self.members(class).iter().filter_map(|member| match member {
            Member::Feature(own) => Some(*own),
            _ => None,
        })
    }

    pub fn detail(&self, item: &'a Item, name: &str) -> Option<&'a str> {
        details::text_of(item, self.format, name)
    }

    /// Returns the items on the path from the main package to `item`, without the main package.
    pub fn path(&self, item: &'a Item) -> Vec<&'a Item> {
        let mut all = Vec::from_iter(std::iter::successors(Some(item), |inner| {
            self.item(inner.parent.as_ref()?)
        }));
        all.retain(|it| it.iri != self.root.iri);
        all.reverse();
        all
    }

    /// Returns the opposite of `feature`, if the two features refer to each other as the languages
    /// require.
    pub fn opposite(&self, feature: &Feature) -> Option<&'a Item> {
        let item = self.item(feature.opposite.as_ref()?)?;
        if item.is(Mark::External) {
            return Some(item);
        }
        let other = self
            .features(self.item(feature.target.as_ref()?)?)
            .find(|other| other.item.iri == item.iri);
        let other = other.filter(|other| other.opposite.as_ref() == Some(&feature.item.iri))?;
        let is_shared = |own: &Iri| {
            self.model.features.iter().filter(|other| other.item.iri == *own).count() > 1
        };
        let agree = other.target.as_ref() == feature.owner();
        (agree && !is_shared(&item.iri) && !is_shared(&feature.item.iri)).then_some(&other.item)
    }

    pub fn notes(&self, item: &Item) -> Notes {
        let parent = item.parent.as_ref().and_then(|parent| self.item(parent)).unwrap_or(self.root);
        let usual = match parent.iri == self.root.iri || parent.is(Mark::Package) {
            true => naming::in_package(&parent.iri, &item.name),
            false => naming::in_classifier(&parent.iri, &item.name),
        };
        // A numbered IRI is derived again on reading only if the item with the unnumbered IRI
        // exists.
        let has_namesake = self.items.contains_key(&Iri::new(usual.as_str()));
        naming::notes(
            &Item { position: item.position.filter(|_| has_namesake), ..item.clone() },
            &usual,
        )
    }
}

fn is_native(format: Format, root: &Item) -> bool {
    root.mark(Mark::Language) == Some(format.id())
}

/// Gives every part of the model a parent, a type and a name that `format` allows.
pub(super) fn adapted(format: Format, mut model: ClassModel) -> ClassModel {
    let is_native = is_native(format, &model.packages[0]);
    if model.packages[0].mark(Mark::Language).is_none() {
        add_root_class(&mut model);
    }
    if !is_native {
        model.packages.retain(|it| !it.is(Mark::Anonymous));
    }
    if format != Format::Uml {
        drop_unowned_ends(&mut model);
    }
    if !is_native {
        let is_void =
            |feature: &Feature| format == Format::Ecore && feature.bounds.upper == Some(0);
        model.features.retain(|feature| !is_void(feature) && !feature.item.is(Mark::External));
    }
    locate_externals(format, &mut model);
    for feature in &mut model.features {
        if feature.bounds.is_contradictory() {
            feature.bounds.upper = None;
        }
        if feature.target.is_none() && (!is_native || feature.item.position.is_none()) {
            feature.target =
                Some(if feature.is_reference { owl::THING } else { rdfs::LITERAL }.into());
        }
    }
    place(format, &mut model);
    name(format, is_native, &mut model);
    model
}

/// Makes each property without a domain a feature of a new root class `Thing`.
fn add_root_class(model: &mut ClassModel) {
    let thing = Iri::new(owl::THING);
    let mut orphans =
        model.features.iter_mut().filter(|feature| feature.owner().is_none()).peekable();
    if orphans.peek().is_some() {
        orphans.for_each(|it| it.item.parent = Some(thing.clone()));
        let roots = model.classes.iter_mut().filter(|class| class.supers.is_empty());
        roots.for_each(|it| it.supers.push(thing.clone()));
        model.classes.insert(0, Class { item: Item::new(thing, "Thing"), supers: Vec::new() });
    }
}

/// Removes the association ends that no class owns and whose opposite a class owns. Only UML can
/// express such ends.
fn drop_unowned_ends(model: &mut ClassModel) {
    let is_unowned =
        |feature: &Feature| details::text_of(&feature.item, Format::Uml, details::TAG).is_some();
    let owned = HashSet::from_iter(
        model
            .features
            .iter()
            .filter(|feature| !is_unowned(feature))
            .map(|feature| feature.item.iri.clone()),
    );
    model.features.retain(|feature| {
        !is_unowned(feature)
            || !feature.opposite.as_ref().is_some_and(|opposite| owned.contains(opposite))
    });
}

/// Gives each external item a reference to its file. An item that `format` cannot refer to is
/// defined in this file instead.
fn locate_externals(format: Format, model: &mut ClassModel) {
    let locations = details::property(format, LOCATION);
    let mut files = Vec::new();
    for detail in model.packages[0].details.extract_if(.., |detail| detail.property == locations) {
        files.extend(
            detail.mentions.get(&0).map(|iri| (naming::namespace(iri), detail.text.clone())),
        );
    }
    for item in model.items_mut().filter(|item| item.is(Mark::External)) {
        let file = files.iter().find_map(|file| Some((&file.1, item.iri.strip_prefix(&file.0)?)));
        match (details::text_of(item, format, HREF), file) {
            (Some(_), _) => {}
            (_, Some((file, name))) if format == Format::Ecore => {
                let href = format!("{file}#//{}", name.replace('.', "/"));
                item.details.push(details::attribute(format, HREF, &href));
            }
            _ => _ = item.marks.remove(&Mark::External),
        }
    }
}

fn place(format: Format, model: &mut ClassModel) {
    let mut homes = HashMap::default();
    let nesting = model.classes.iter().map(|class| &class.item).filter(|_| format == Format::Uml);
    for home in model.packages.iter().chain(nesting).filter(|_| format != Format::Xsd) {
        homes.insert(home.iri.clone(), home.parent.clone());
    }
    let root = model.packages[0].iri.clone();
    let items = (model.packages.iter_mut())
        .chain(model.classes.iter_mut().map(|class| &mut class.item))
        .chain(model.datatypes.iter_mut().map(|datatype| &mut datatype.item));
    for item in items {
        let is_rooted = |parent: &Iri| {
            let above = reachable(parent, |iri| homes.get(iri).and_then(Option::as_ref));
            let top = above.last().and_then(|it| homes.get(*it));
            top.is_some_and(Option::is_none) && above.len() < roost_model::MAX_DEPTH / 2
        };
        item.parent = item
            .parent
            .take()
            .filter(|parent| item.iri != root && *parent != root && is_rooted(parent));
    }
    if format == Format::Xsd {
        model.packages.truncate(1);
    }
    let is_global = |item: &Item| {
        format == Format::Xsd
            && (item.position.is_none()
                || details::text_of(item, format, details::GLOBAL).is_some())
    };
    model.features.retain(|feature| {
        feature.owner().is_some() || feature.item.is(Mark::External) || is_global(&feature.item)
    });
    let known: HashSet<_> = model.items().map(|item| item.iri.clone()).collect();
    for feature in &mut model.features {
        let is_unknown = |iri: &Iri| !known.contains(iri) && !vocab::is_reserved(iri);
        feature.target.take_if(|it| is_unknown(it));
    }
}

fn name(format: Format, is_native: bool, model: &mut ClassModel) {
    let stays = |item: &Item| is_native && item.position.is_some();
    let fit = |item: &Item, is_type| match format {
        Format::Uml if item.position.is_some() => item.name.clone(),
        Format::Ecore if stays(item) && !item.name.contains(char::is_whitespace) => {
            item.name.clone()
        }
        Format::Xsd if !item.name.contains(':') && details::is_name(&item.name) => {
            item.name.clone()
        }
        _ => naming::identifier(&item.name, is_type),
    };
    let home = naming::namespace(&model.packages[0].iri);
    let mut types = Vec::from_iter(
        (model.packages.iter_mut().map(|it| (it, false)))
            .chain(model.classes.iter_mut().map(|class| (&mut class.item, true)))
            .chain(model.datatypes.iter_mut().map(|datatype| (&mut datatype.item, true))),
    );
    types.sort_by_key(|entry| (!stays(entry.0), !entry.0.iri.starts_with(&home)));
    let mut taken = HashSet::default();
    for (item, is_type) in types.into_iter().filter(|entry| !entry.0.is(Mark::External)) {
        let mut take = |name: &str| taken.insert((is_type, item.parent.clone(), name.to_owned()));
        item.name = naming::unique(&fit(item, is_type), |name| take(name) || stays(item));
    }

    // A name must be free in every class that inherits the feature.
    let mut below = HashMap::<&Iri, Vec<&Iri>>::default();
    for class in &model.classes {
        class
            .supers
            .iter()
            .for_each(|parent| below.entry(parent).or_default().push(&class.item.iri));
    }
    let mut taken = HashSet::default();
    let root = &model.packages[0].iri;
    let mut features = Vec::from_iter(model.features.iter_mut().map(|feature| &mut feature.item));
    features.sort_by_key(|it| !stays(it));
    for item in features {
        let owner = item.parent.clone().unwrap_or_else(|| root.clone());
        let subclasses = reachable(&owner, |class| below.get(class).into_iter().flatten().copied());
        let keys = |name: &str| {
            Vec::from_iter(subclasses.iter().map(|heir| ((*heir).clone(), name.to_owned())))
        };
        let is_free = |name: &str| stays(item) || keys(name).iter().all(|key| !taken.contains(key));
        item.name = naming::unique(&fit(item, false), is_free);
        taken.extend(keys(&item.name));
    }
}
