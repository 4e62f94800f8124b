//! Reading a model in two passes: a survey names every part, and then references are resolved.

use std::path::{Path, PathBuf};

use foldhash::{HashMap, HashSet};
use percent_encoding::percent_decode_str;
use roost_model::{
    EntityKind, Iri, Progress,
    classes::{Bounds, Class, ClassModel, Datatype, Feature, Item, Mark},
};

use super::{
    details,
    naming::{self, Notes},
    node::{Flaw, Node},
};
use crate::{Format, input::Input, origin_note, xml};

/// The detail that says how the file refers to something in another file.
pub(super) const HREF: &str = "href";
/// The detail of a model that says where one of its imports is.
pub(super) const LOCATION: &str = "importedFile";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Package,
    Class,
    Datatype,
    Literal,
    Feature,
}

#[derive(Debug, Clone)]
pub(super) struct Part {
    pub role: Role,
    pub item: Item,
    /// Without its name, and without the parts inside it.
    pub node: Node,
    pub notes: Notes,
}

impl Part {
    pub fn document(&mut self, text: &str) {
        self.item.comment = Some(naming::in_language(text, &self.notes, "commentLanguage"));
    }
}

/// The parts of one file. The first is its main package.
#[derive(Debug, Default)]
pub(super) struct Survey {
    pub parts: Vec<Part>,
    /// By what references call them.
    pub names: HashMap<String, usize>,
    taken: HashSet<String>,
}

impl Survey {
    /// `usual` is the IRI that its name stands for.
    pub fn add(&mut self, role: Role, node: Node, name: &str, usual: &str, notes: Notes) -> usize {
        let iri = match naming::note(&notes, "iri").filter(|it| Iri::parse(it).is_ok()) {
            Some(noted) if role == Role::Feature || !self.taken.contains(noted) => noted.to_owned(),
            _ => naming::unique(usual, |it| !self.taken.contains(it)),
        };
        let mut item = Item::new(Iri::new(iri.as_str()), name);
        item.label = naming::label(&item.iri, name, &notes);
        item.position = node.position.or(Some(0));
        self.taken.insert(iri);
        self.parts.push(Part { role, item, node, notes });
        self.parts.len() - 1
    }

    /// Adds a part that is no package.
    pub fn add_to(
        &mut self,
        parent: usize,
        role: Role,
        node: Node,
        name: &str,
        notes: Notes,
    ) -> usize {
        let Part { role: outer, item: Item { iri, .. }, .. } = &self.parts[parent];
        let (iri, is_package) = (iri.clone(), *outer == Role::Package);
        let usual = if is_package { naming::in_package } else { naming::in_classifier };
        let own = self.add(role, node, name, &usual(&iri, name), notes);
        self.parts[own].item.parent = (parent > 0).then_some(iri);
        own
    }

    /// A package's attribute `key` gives its IRI, if that is one. Else it stays a detail.
    pub fn add_package(
        &mut self,
        parent: Option<usize>,
        mut node: Node,
        key: &str,
        notes: Notes,
    ) -> usize {
        let name = node.take("name").unwrap_or_default();
        let parent = parent.map(|it| self.parts[it].item.iri.clone());
        let unstated = naming::of_package(parent.as_deref(), &name);
        let is_fit =
            |it: &str| Iri::parse(it).is_ok() && !self.taken.contains(it) && it != unstated;
        let stated = if node.get(key).is_some_and(is_fit) { node.take(key) } else { None };
        let usual = stated.unwrap_or(unstated);
        let own = self.add(Role::Package, node, &name, &usual, notes);
        self.parts[own].item.parent = parent;
        own
    }

    pub fn get(&self, name: &str) -> Option<&Part> {
        self.names.get(name).map(|it| &self.parts[*it])
    }
}

/// Where the files are that a model refers to.
#[derive(Clone, Copy)]
pub(super) enum Neighbours<'a> {
    Beside(&'a Path),
    /// The model that the text was written from knows what its references mean.
    Known(&'a ClassModel),
}

pub(super) struct Reading<'a> {
    pub format: Format,
    pub neighbours: Neighbours<'a>,
    pub model: ClassModel,
    pub warnings: Vec<String>,
    /// Of the imports.
    pub files: Vec<(Iri, PathBuf)>,
    externals: HashSet<Iri>,
    locations: Vec<roost_model::classes::Detail>,
}

impl<'a> Reading<'a> {
    pub fn new(format: Format, neighbours: Neighbours<'a>) -> Self {
        let (model, warnings, files, externals, locations) = Default::default();
        Self { format, neighbours, model, warnings, files, externals, locations }
    }

    /// Where `location` is, as seen from the file `from`, or else from the model's own. A model
    /// from the web must not make Roost read a file of its choosing.
    pub fn path(&self, from: Option<&Path>, location: &str) -> Option<PathBuf> {
        let Neighbours::Beside(home) = self.neighbours else { return None };
        let location = percent_decode_str(location).decode_utf8_lossy();
        let folder = from.unwrap_or(home).parent()?;
        let path = match location.strip_prefix("platform:/resource/") {
            Some(inside) => folder.ancestors().map(|it| it.join(inside)).find(|it| it.is_file())?,
            None => folder.join(&*location),
        };
        path.canonicalize().ok().filter(|it| it.is_file() && !origin_note(home).exists())
    }

    pub fn is_own_file(&self, location: &str) -> bool {
        let Neighbours::Beside(home) = self.neighbours else { return false };
        self.path(None, location).is_some_and(|it| home.canonicalize().is_ok_and(|own| own == it))
    }

    /// Surveys another file. One that is absent or broken is a warning.
    pub fn other<T>(
        &mut self,
        location: &str,
        path: Option<&Path>,
        survey: impl FnOnce(Node) -> Result<T, Flaw>,
    ) -> Option<T> {
        let read = |path| {
            let (input, progress) = (Input::open(path).ok()?, Progress::default());
            xml::check_expansion(&input, &progress).ok()?;
            survey(Node::read(&input, &progress).ok()?).ok()
        };
        let found = path.and_then(read);
        if found.is_none() {
            let state = if path.is_some() { "cannot be read" } else { "is absent" };
            self.warnings
                .push(format!("{location} {state}, so only the names of its types are known"));
        }
        found
    }

    pub fn import(&mut self, iri: Iri, location: &str, path: PathBuf) {
        if !self.model.imports.contains(&iri) {
            let mut detail = details::attribute(self.format, LOCATION, location);
            detail.mentions.insert(0, iri.clone());
            self.locations.push(detail);
            self.model.imports.push(iri.clone());
            self.files.push((iri, path));
        }
    }

    /// What the model that was written calls `href`, if the text is being read back.
    pub fn known(&self, href: &str) -> Option<(Iri, EntityKind)> {
        let Neighbours::Known(model) = self.neighbours else { return None };
        let classes = model.classes.iter().map(|it| (&it.item, EntityKind::Class));
        let datatypes = model.datatypes.iter().map(|it| (&it.item, EntityKind::Datatype));
        let features = model.features.iter().map(|it| (&it.item, it.kind()));
        let (item, kind) = (classes.chain(datatypes).chain(features))
            .find(|it| details::text_of(it.0, self.format, HREF) == Some(href))?;
        Some((item.iri.clone(), kind))
    }

    /// Declares what another file defines, so that the ontology is whole without that file.
    pub fn external(&mut self, iri: &Iri, kind: EntityKind, href: &str) {
        if !self.externals.insert(iri.clone()) {
            return;
        }
        let mut item = Item::new(iri.clone(), iri.local_name());
        item.set(Mark::External, true);
        item.details.push(details::attribute(self.format, HREF, href));
        match kind {
            EntityKind::Class => self.model.classes.push(Class { item, supers: Vec::new() }),
            EntityKind::Datatype => self.model.datatypes.push(Datatype::new(item)),
            _ => self.model.features.push(Feature::new(item, kind == EntityKind::ObjectProperty)),
        }
    }

    pub fn add_literal(&mut self, item: Item) {
        let is_owner = |it: &&mut Datatype| Some(&it.item.iri) == item.parent.as_ref();
        if let Some(owner) = self.model.datatypes.iter_mut().rev().find(is_owner) {
            owner.literals.push(item);
        }
    }

    pub fn finish(&mut self) {
        let [root, others @ ..] = &mut self.model.packages[..] else { return };
        root.marks.insert(Mark::Language, self.format.id().to_owned());
        root.details.append(&mut self.locations);
        others.iter_mut().for_each(|it| it.set(Mark::Package, true));
    }
}

/// The IRI of something in a file that cannot be read.
pub(super) fn guessed(location: &str, fragment: &str) -> Iri {
    let stem = Path::new(location).file_stem().unwrap_or_default().to_string_lossy();
    let package = match Iri::parse(location) {
        Ok(_) => location.to_owned(),
        Err(_) => naming::of_package(None, &stem),
    };
    Iri::new(naming::in_package(&package, &fragment.trim_start_matches('/').replace('/', ".")))
}

/// `unbounded` are the language's words for no upper bound.
pub(super) fn bounds(
    node: &Node,
    lower: &str,
    upper: &str,
    unbounded: &[&str],
) -> Result<Bounds, Flaw> {
    let upper = if unbounded.contains(&upper.trim()) { "*" } else { upper };
    Bounds::parse(&format!("{lower}..{upper}"))
        .ok_or_else(|| node.flaw(format!("has the bounds {lower}..{upper}, which no count meets")))
}
