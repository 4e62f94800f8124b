//! A class model made fit for one language, and indexed for writing it.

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

pub(super) struct Outline<'a> {
    pub format: Format,
    pub model: &'a ClassModel,
    pub root: &'a Item,
    /// The model was read from this language.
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

impl<'a> Outline<'a> {
    /// `model` must have been [`fitted`].
    pub fn new(format: Format, model: &'a ClassModel) -> Self {
        let root = &model.packages[0];
        let (mut items, mut members) = (HashMap::default(), HashMap::<_, Vec<_>>::default());
        model.items().for_each(|it| _ = items.entry(&it.iri).or_insert(it));
        let all = (model.classes.iter().map(|it| (&it.item, Member::Class(it))))
            .chain(model.datatypes.iter().map(|it| (&it.item, Member::Datatype(it))))
            .chain(model.features.iter().map(|it| (&it.item, Member::Feature(it))))
            .chain(model.packages[1..].iter().map(|it| (it, Member::Package(it))));
        for (item, member) in all.filter(|it| !it.0.is(Mark::External)) {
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
        self.members(class).iter().filter_map(|it| match it {
            Member::Feature(own) => Some(*own),
            _ => None,
        })
    }

    pub fn detail(&self, item: &'a Item, name: &str) -> Option<&'a str> {
        details::text_of(item, self.format, name)
    }

    /// The names that lead from the main package to `item`.
    pub fn path(&self, item: &'a Item) -> Vec<&'a Item> {
        let mut all =
            Vec::from_iter(std::iter::successors(Some(item), |it| self.item(it.parent.as_ref()?)));
        all.retain(|it| it.iri != self.root.iri);
        all.reverse();
        all
    }

    /// The feature that `feature` is the opposite of, if the two agree as the languages demand.
    pub fn opposite(&self, feature: &Feature) -> Option<&'a Item> {
        let item = self.item(feature.opposite.as_ref()?)?;
        if item.is(Mark::External) {
            return Some(item);
        }
        let other =
            self.features(self.item(feature.target.as_ref()?)?).find(|it| it.item.iri == item.iri);
        let other = other.filter(|it| it.opposite.as_ref() == Some(&feature.item.iri))?;
        let is_shared =
            |own: &Iri| self.model.features.iter().filter(|it| it.item.iri == *own).count() > 1;
        let agree = other.target.as_ref() == feature.owner();
        (agree && !is_shared(&item.iri) && !is_shared(&feature.item.iri)).then_some(&other.item)
    }

    pub fn notes(&self, item: &Item) -> Notes {
        let parent = item.parent.as_ref().and_then(|it| self.item(it)).unwrap_or(self.root);
        let usual = match parent.iri == self.root.iri || parent.is(Mark::Package) {
            true => naming::in_package(&parent.iri, &item.name),
            false => naming::in_classifier(&parent.iri, &item.name),
        };
        // A number tells it from a namesake, and without that would not come back.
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

/// Gives every part a place, a type and a name that `format` allows.
pub(super) fn fitted(format: Format, mut model: ClassModel) -> ClassModel {
    let is_native = is_native(format, &model.packages[0]);
    if model.packages[0].mark(Mark::Language).is_none() {
        adopt_orphans(&mut model);
    }
    if !is_native {
        model.packages.retain(|it| !it.is(Mark::Anonymous));
    }
    if format != Format::Uml {
        drop_far_ends(&mut model);
    }
    if !is_native {
        let is_void = |it: &Feature| format == Format::Ecore && it.bounds.upper == Some(0);
        model.features.retain(|it| !is_void(it) && !it.item.is(Mark::External));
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

/// A property that has no domain is a feature of everything.
fn adopt_orphans(model: &mut ClassModel) {
    let thing = Iri::new(owl::THING);
    let mut orphans = model.features.iter_mut().filter(|it| it.owner().is_none()).peekable();
    if orphans.peek().is_some() {
        orphans.for_each(|it| it.item.parent = Some(thing.clone()));
        let roots = model.classes.iter_mut().filter(|it| it.supers.is_empty());
        roots.for_each(|it| it.supers.push(thing.clone()));
        model.classes.insert(0, Class { item: Item::new(thing, "Thing"), supers: Vec::new() });
    }
}

/// Only UML has ends that an association owns, and that its class knows nothing of.
fn drop_far_ends(model: &mut ClassModel) {
    let is_far = |it: &Feature| details::text_of(&it.item, Format::Uml, details::TAG).is_some();
    let near = HashSet::from_iter(
        model.features.iter().filter(|it| !is_far(it)).map(|it| it.item.iri.clone()),
    );
    model
        .features
        .retain(|it| !is_far(it) || !it.opposite.as_ref().is_some_and(|it| near.contains(it)));
}

/// What the file has no way to refer to is written into it.
fn locate_externals(format: Format, model: &mut ClassModel) {
    let locations = details::property(format, LOCATION);
    let mut files = Vec::new();
    for detail in model.packages[0].details.extract_if(.., |it| it.property == locations) {
        files
            .extend(detail.mentions.get(&0).map(|it| (naming::namespace(it), detail.text.clone())));
    }
    for item in model.items_mut().filter(|it| it.is(Mark::External)) {
        let file = files.iter().find_map(|it| Some((&it.1, item.iri.strip_prefix(&it.0)?)));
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
    let nesting = model.classes.iter().map(|it| &it.item).filter(|_| format == Format::Uml);
    for home in model.packages.iter().chain(nesting).filter(|_| format != Format::Xsd) {
        homes.insert(home.iri.clone(), home.parent.clone());
    }
    let root = model.packages[0].iri.clone();
    let items = (model.packages.iter_mut())
        .chain(model.classes.iter_mut().map(|it| &mut it.item))
        .chain(model.datatypes.iter_mut().map(|it| &mut it.item));
    for item in items {
        let is_rooted = |parent: &Iri| {
            let above = reachable(parent, |it| homes.get(it).and_then(Option::as_ref));
            let top = above.last().and_then(|it| homes.get(*it));
            top.is_some_and(Option::is_none) && above.len() < roost_model::MAX_DEPTH / 2
        };
        item.parent =
            item.parent.take().filter(|it| item.iri != root && *it != root && is_rooted(it));
    }
    if format == Format::Xsd {
        model.packages.truncate(1);
    }
    let is_global = |it: &Item| {
        format == Format::Xsd
            && (it.position.is_none() || details::text_of(it, format, details::GLOBAL).is_some())
    };
    model
        .features
        .retain(|it| it.owner().is_some() || it.item.is(Mark::External) || is_global(&it.item));
    let known: HashSet<_> = model.items().map(|it| it.iri.clone()).collect();
    for feature in &mut model.features {
        let is_unknown = |it: &Iri| !known.contains(it) && !vocab::is_reserved(it);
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
            .chain(model.classes.iter_mut().map(|it| (&mut it.item, true)))
            .chain(model.datatypes.iter_mut().map(|it| (&mut it.item, true))),
    );
    types.sort_by_key(|it| (!stays(it.0), !it.0.iri.starts_with(&home)));
    let mut taken = HashSet::default();
    for (item, is_type) in types.into_iter().filter(|it| !it.0.is(Mark::External)) {
        let mut take = |name: &str| taken.insert((is_type, item.parent.clone(), name.to_owned()));
        item.name = naming::unique(&fit(item, is_type), |it| take(it) || stays(item));
    }

    // A name must be free in every class that inherits the feature.
    let mut below = HashMap::<&Iri, Vec<&Iri>>::default();
    for class in &model.classes {
        class.supers.iter().for_each(|it| below.entry(it).or_default().push(&class.item.iri));
    }
    let (mut taken, root) = (HashSet::default(), &model.packages[0].iri);
    let mut features = Vec::from_iter(model.features.iter_mut().map(|it| &mut it.item));
    features.sort_by_key(|it| !stays(it));
    for item in features {
        let owner = item.parent.clone().unwrap_or_else(|| root.clone());
        let heirs = reachable(&owner, |it| below.get(it).into_iter().flatten().copied());
        let keys =
            |name: &str| Vec::from_iter(heirs.iter().map(|it| ((*it).clone(), name.to_owned())));
        let is_free = |name: &str| stays(item) || keys(name).iter().all(|it| !taken.contains(it));
        item.name = naming::unique(&fit(item, false), is_free);
        taken.extend(keys(&item.name));
    }
}
