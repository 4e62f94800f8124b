//! Reads and writes UML associations. An association pairs two ends, each owned by a class or by
//! the association itself.
//!
//! In OWL, only the ends exist, as inverse properties. The association's element is kept as a
//! detail.

use foldhash::{HashMap, HashSet};

use crate::models::{details::TAG, node::Node, xmi};

/// Maps the id of each association end to the id of the opposite end.
#[derive(Default)]
pub(super) struct Associations(HashMap<String, String>);

fn ends_of(node: &Node) -> Option<[String; 2]> {
    if xmi::type_of(node) != "Association" {
        return None;
    }
    xmi::take_links(&mut node.clone(), "memberEnd").try_into().ok()
}

impl Associations {
    /// Indexes the associations under `root`. Also removes and returns the ends that an association
    /// owns but that become properties, each with the id of its domain class. An unnamed end
    /// becomes a property only if the association owns both ends.
    pub fn take_from(root: &mut Node) -> (Self, Vec<(String, Node)>) {
        let mut types = HashMap::default();
        let mut classes = HashSet::default();
        root.walk(&mut |node| {
            let Some(id) = node.get("xmi:id").map(str::to_owned) else { return };
            if matches!(node.local(), "ownedAttribute" | "ownedEnd") {
                types.extend(
                    xmi::take_links(&mut node.clone(), "type").pop().map(|link| (id, link)),
                );
            } else if matches!(node.local(), "packagedElement" | "nestedClassifier")
                && matches!(xmi::type_of(node), "Class" | "Interface")
            {
                classes.insert(id);
            }
        });
        let mut own = Self::default();
        let mut taken = Vec::new();
        root.walk(&mut |node| {
            let Some([one, other]) = ends_of(node) else { return };
            own.0.extend([(one.clone(), other.clone()), (other, one)]);
            let owns_both =
                node.children.iter().filter(|child| child.name == "ownedEnd").count() == 2;
            let owner = |end: &Node| {
                types.get(own.partner(end.get("xmi:id")?)?).filter(|class| classes.contains(*class))
            };
            let is_property = |end: &Node| {
                let is_named = end.get("name").is_some_and(|it| !it.is_empty());
                end.name == "ownedEnd" && (is_named || owns_both) && owner(end).is_some()
            };
            let ends = node.take_children(is_property).into_iter();
            taken.extend(ends.filter_map(|end| Some((owner(&end)?.clone(), end))));
        });
        (own, taken)
    }

    pub fn partner(&self, end: &str) -> Option<&str> {
        self.0.get(end).map(String::as_str)
    }
}

/// One reference of the class model, seen as an association end.
pub(super) struct End {
    pub id: String,
    pub name: String,
    pub owner: String,
    pub target: Option<String>,
    pub opposite: Option<String>,
    /// Whether the reference is new, so that no file has yet said whether it belongs to an
    /// association.
    pub is_new: bool,
}

/// Keeps the associations of `package` that still match the model, and adds the missing ones.
pub(super) fn reconcile(package: &mut Node, ends: &[End]) {
    let by_id: HashMap<_, _> = ends.iter().map(|end| (end.id.as_str(), end)).collect();
    let mut homes = HashMap::default();
    package.walk(&mut |parent| {
        parent.children.retain(|node| {
            let (Some(id), Some(both)) = (node.get("xmi:id"), ends_of(node)) else { return true };
            let holds = match both.each_ref().map(|end_id| by_id.get(end_id.as_str())) {
                [Some(one), Some(other)] => one.opposite.as_ref() == Some(&other.id),
                [Some(only), None] | [None, Some(only)] => only.opposite.is_none(),
                [None, None] => true,
            };
            homes.extend(both.into_iter().filter(|_| holds).map(|end| (end, id.to_owned())));
            holds
        });
    });
    let mut ids = HashSet::default();
    package.walk(&mut |node| ids.extend(node.get("xmi:id").map(str::to_owned)));
    for end in
        ends.iter().filter(|end| end.target.is_some() && (end.is_new || end.opposite.is_some()))
    {
        if homes.contains_key(&end.id) {
            continue;
        }
        let id =
            crate::models::naming::unique(&format!("A_{}", end.id), |id| ids.insert(id.to_owned()));
        let other = end.opposite.clone().filter(|it| *it != end.id);
        let back = other.clone().unwrap_or_else(|| format!("{id}-_back"));
        let mut node =
            Node::new("packagedElement").with("xmi:type", "uml:Association").with("xmi:id", &id);
        if other.is_none() {
            let mut own = Node::new("ownedEnd")
                .with("xmi:id", &back)
                .with("type", &end.owner)
                .with("association", &id);
            own.children =
                vec![bound(&back, "lowerValue", None), bound(&back, "upperValue", Some("*"))];
            node.children.push(own);
        }
        package.children.push(node.with("memberEnd", format!("{} {back}", end.id)));
        homes.extend([(end.id.clone(), id.clone()), (back, id)]);
    }

    package.walk(&mut |node| {
        let own = node
            .get("generalization")
            .map(|list| Vec::from_iter(list.split(' ').filter(|id| ids.contains(*id))).join(" "));
        node.set_or_remove("generalization", own.filter(|list| !list.is_empty()));
    });

    let mut moving = HashMap::<_, Vec<_>>::default();
    package.walk(&mut |parent| {
        for mut child in std::mem::take(&mut parent.children) {
            let is_owned_end = child.name == "ownedAttribute" && child.take(TAG).is_some();
            match child.get("xmi:id").and_then(|it| homes.get(it)) {
                Some(home) if child.child("association").is_none() => {
                    child.set("association", home)
                }
                _ if child.get("association").is_some_and(|id| !ids.contains(id)) => {
                    _ = child.take("association")
                }
                _ => {}
            }
            match child.get("association").filter(|_| is_owned_end).map(str::to_owned) {
                Some(home) => {
                    moving.entry(home).or_default().push(Node { name: "ownedEnd".into(), ..child })
                }
                None => {
                    // An end whose association was deleted becomes an attribute, which needs a
                    // name.
                    let end = child.get("xmi:id").and_then(|id| by_id.get(id));
                    if let Some(end) = end.filter(|_| is_owned_end) {
                        child.set_if_absent("name", &end.name);
                    }
                    parent.children.push(child);
                }
            }
        }
    });
    package.walk(&mut |node| {
        if let Some(ends) = node.get("xmi:id").and_then(|id| moving.remove(id)) {
            node.children.extend(ends);
            node.sort();
        }
    });
}

pub(super) fn bound(end: &str, tag: &str, value: Option<&str>) -> Node {
    let metaclass =
        if tag == "lowerValue" { "uml:LiteralInteger" } else { "uml:LiteralUnlimitedNatural" };
    let mut node =
        Node::new(tag).with("xmi:type", metaclass).with("xmi:id", format!("{end}-_{tag}"));
    node.set_or_remove("value", value);
    node
}
