//! Reads a model in two passes. The first gives every part an IRI, and the second resolves
//! references.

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
    node::{ModelError, Node},
};
use crate::{Format, input::Input, origin_note, xml};

/// The detail that holds the file's reference to an item in another file.
pub(super) const HREF: &str = "href";
/// The detail that holds the location of one of the model's imports.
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
    /// The part's element, without its name and without the parts nested in it.
    pub node: Node,
    pub notes: Notes,
}

impl Part {
    pub fn document(&mut self, text: &str) {
        self.item.comment = Some(naming::in_language(text, &self.notes, "commentLanguage"));
    }
}

/// The parts of one file. The first part is the file's main package.
#[derive(Debug, Default)]
pub(super) struct PartIndex {
    pub parts: Vec<Part>,
    /// The index of each part, by the names that references use for it.
    pub names: HashMap<String, usize>,
    taken: HashSet<String>,
}

impl PartIndex {
    /// Adds a part and returns its index. `usual` is the IRI derived from its name.
    pub fn add(&mut self, role: Role, node: Node, name: &str, usual: &str, notes: Notes) -> usize {
        let iri = match naming::note(&notes, "iri").filter(|iri| Iri::parse(iri).is_ok()) {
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

    /// Adds a part that is not a package, and returns its index.
    pub fn add_to(
        &mut self,
        parent: usize,
        role: Role,
        node: Node,
        name: &str,
        notes: Notes,
    ) -> usize {
        let Part { role: outer, item: Item { iri, .. }, .. } = &self.parts[parent];
        let iri = iri.clone();
        let is_package = *outer == Role::Package;
        let usual = if is_package { naming::in_package } else { naming::in_classifier };
        let own = self.add(role, node, name, &usual(&iri, name), notes);
        self.parts[own].item.parent = (parent > 0).then_some(iri);
        own
    }

    /// Adds a package and returns its index. Its attribute `key` becomes its IRI if the value is a
    /// valid IRI, and otherwise stays a detail.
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
            |iri: &str| Iri::parse(iri).is_ok() && !self.taken.contains(iri) && iri != unstated;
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

/// How references to other files are resolved.
#[derive(Clone, Copy)]
pub(super) enum OtherFiles<'a> {
    Beside(&'a Path),
    /// The text is being read back, and the model that it was written from resolves its references.
    Known(&'a ClassModel),
}

pub(super) struct ReadContext<'a> {
    pub format: Format,
    pub other_files: OtherFiles<'a>,
    pub model: ClassModel,
    pub warnings: Vec<String>,
    /// The path of each import.
    pub files: Vec<(Iri, PathBuf)>,
    externals: HashSet<Iri>,
    locations: Vec<roost_model::classes::Detail>,
}

impl<'a> ReadContext<'a> {
    pub fn new(format: Format, other_files: OtherFiles<'a>) -> Self {
        Self {
            format,
            other_files,
            model: ClassModel::default(),
            warnings: Vec::new(),
            files: Vec::new(),
            externals: HashSet::default(),
            locations: Vec::new(),
        }
    }

    /// Resolves `location` against the file `from`, or by default against the model's own file.
    /// Returns `None` for a downloaded model, which must not make Roost read local files.
    pub fn path(&self, from: Option<&Path>, location: &str) -> Option<PathBuf> {
        let OtherFiles::Beside(home) = self.other_files else { return None };
        let location = percent_decode_str(location).decode_utf8_lossy();
        let folder = from.unwrap_or(home).parent()?;
        let path = match location.strip_prefix("platform:/resource/") {
            Some(inside) => folder
                .ancestors()
                .map(|ancestor| ancestor.join(inside))
                .find(|path| path.is_file())?,
            None => folder.join(&*location),
        };
        path.canonicalize().ok().filter(|path| path.is_file() && !origin_note(home).exists())
    }

    pub fn is_own_file(&self, location: &str) -> bool {
        let OtherFiles::Beside(home) = self.other_files else { return false };
        self.path(None, location)
            .is_some_and(|path| home.canonicalize().is_ok_and(|own| own == path))
    }

    /// Reads another file and indexes its parts. A missing or invalid file gives a warning.
    pub fn other<T>(
        &mut self,
        location: &str,
        path: Option<&Path>,
        index_parts: impl FnOnce(Node) -> Result<T, ModelError>,
    ) -> Option<T> {
        let read = |path| {
            let input = Input::open(path).ok()?;
            let progress = Progress::default();
            xml::check_expansion(&input, &progress).ok()?;
            index_parts(Node::read(&input, &progress).ok()?).ok()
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

    /// Returns the entity that `href` stands for in the written model, if the text is being read
    /// back.
    pub fn known(&self, href: &str) -> Option<(Iri, EntityKind)> {
        let OtherFiles::Known(model) = self.other_files else { return None };
        let classes = model.classes.iter().map(|class| (&class.item, EntityKind::Class));
        let datatypes =
            model.datatypes.iter().map(|datatype| (&datatype.item, EntityKind::Datatype));
        let features = model.features.iter().map(|feature| (&feature.item, feature.kind()));
        let (item, kind) = (classes.chain(datatypes).chain(features))
            .find(|entry| details::text_of(entry.0, self.format, HREF) == Some(href))?;
        Some((item.iri.clone(), kind))
    }

    /// Declares an entity that another file defines, so that the ontology is complete without that
    /// file.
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
        let is_owner = |datatype: &&mut Datatype| Some(&datatype.item.iri) == item.parent.as_ref();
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

/// Guesses the IRI of an entity in a file that cannot be read.
pub(super) fn guessed(location: &str, fragment: &str) -> Iri {
    let stem = Path::new(location).file_stem().unwrap_or_default().to_string_lossy();
    let package = match Iri::parse(location) {
        Ok(_) => location.to_owned(),
        Err(_) => naming::of_package(None, &stem),
    };
    Iri::new(naming::in_package(&package, &fragment.trim_start_matches('/').replace('/', ".")))
}

/// Parses a multiplicity. `unbounded` lists the language's spellings of "no upper bound".
pub(super) fn bounds(
    node: &Node,
    lower: &str,
    upper: &str,
    unbounded: &[&str],
) -> Result<Bounds, ModelError> {
    let upper = if unbounded.contains(&upper.trim()) { "*" } else { upper };
    Bounds::parse(&format!("{lower}..{upper}")).ok_or_else(|| {
        node.error(format!("has the bounds {lower}..{upper}, which are not a valid multiplicity"))
    })
}
