//! An association pairs two ends, each owned by a class or by the association itself.
//!
//! OWL has the ends alone, as inverse properties. The association's element is kept as a detail.

use foldhash::{HashMap, HashSet};

use crate::models::{details::TAG, node::Node, xmi};

/// The other end of each end, by their ids.
#[derive(Default)]
pub(super) struct Associations(HashMap<String, String>);

fn ends_of(node: &Node) -> Option<[String; 2]> {
    if xmi::type_of(node) != "Association" {
        return None;
    }
    xmi::take_links(&mut node.clone(), "memberEnd").try_into().ok()
}

impl Associations {
    /// Also takes out the ends that are properties though no class owns them, each with the id of
    /// the class that it leads from. An end without a name is one only if the other is none.
    pub fn take_from(root: &mut Node) -> (Self, Vec<(String, Node)>) {
        let (mut types, mut classes) = (HashMap::default(), HashSet::default());
        root.walk(&mut |node| {
            let Some(id) = node.get("xmi:id").map(str::to_owned) else { return };
            if matches!(node.local(), "ownedAttribute" | "ownedEnd") {
                types.extend(xmi::take_links(&mut node.clone(), "type").pop().map(|it| (id, it)));
            } else if matches!(node.local(), "packagedElement" | "nestedClassifier")
                && matches!(xmi::type_of(node), "Class" | "Interface")
            {
                classes.insert(id);
            }
        });
        let (mut own, mut taken) = (Self::default(), Vec::new());
        root.walk(&mut |node| {
            let Some([one, other]) = ends_of(node) else { return };
            own.0.extend([(one.clone(), other.clone()), (other, one)]);
            let owns_both = node.children.iter().filter(|it| it.name == "ownedEnd").count() == 2;
            let owner = |end: &Node| {
                types.get(own.partner(end.get("xmi:id")?)?).filter(|it| classes.contains(*it))
            };
            let is_property = |it: &Node| {
                let is_named = it.get("name").is_some_and(|it| !it.is_empty());
                it.name == "ownedEnd" && (is_named || owns_both) && owner(it).is_some()
            };
            let ends = node.take_children(is_property).into_iter();
            taken.extend(ends.filter_map(|it| Some((owner(&it)?.clone(), it))));
        });
        (own, taken)
    }

    pub fn partner(&self, end: &str) -> Option<&str> {
        self.0.get(end).map(String::as_str)
    }
}

/// What the model says of one reference.
pub(super) struct End {
    pub id: String,
    pub name: String,
    pub owner: String,
    pub target: Option<String>,
    pub opposite: Option<String>,
    /// No file has said yet whether it is in an association.
    pub is_new: bool,
}

/// Keeps the associations of `package` that still hold, and adds those that are missing.
pub(super) fn reconcile(package: &mut Node, ends: &[End]) {
    let by_id: HashMap<_, _> = ends.iter().map(|it| (it.id.as_str(), it)).collect();
    let mut homes = HashMap::default();
    package.walk(&mut |parent| {
        parent.children.retain(|node| {
            let (Some(id), Some(both)) = (node.get("xmi:id"), ends_of(node)) else { return true };
            let holds = match both.each_ref().map(|it| by_id.get(it.as_str())) {
                [Some(one), Some(other)] => one.opposite.as_ref() == Some(&other.id),
                [Some(only), None] | [None, Some(only)] => only.opposite.is_none(),
                [None, None] => true,
            };
            homes.extend(both.into_iter().filter(|_| holds).map(|end| (end, id.to_owned())));
            holds
        });
    });
    let mut ids = HashSet::default();
    package.walk(&mut |it| ids.extend(it.get("xmi:id").map(str::to_owned)));
    for end in ends.iter().filter(|it| it.target.is_some() && (it.is_new || it.opposite.is_some()))
    {
        if homes.contains_key(&end.id) {
            continue;
        }
        let id =
            crate::models::naming::unique(&format!("A_{}", end.id), |it| ids.insert(it.to_owned()));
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
            .map(|it| Vec::from_iter(it.split(' ').filter(|it| ids.contains(*it))).join(" "));
        node.set_or_remove("generalization", own.filter(|it| !it.is_empty()));
    });

    let mut moving = HashMap::<_, Vec<_>>::default();
    package.walk(&mut |parent| {
        for mut child in std::mem::take(&mut parent.children) {
            let is_owned_end = child.name == "ownedAttribute" && child.take(TAG).is_some();
            match child.get("xmi:id").and_then(|it| homes.get(it)) {
                Some(home) if child.child("association").is_none() => {
                    child.set("association", home)
                }
                _ if child.get("association").is_some_and(|it| !ids.contains(it)) => {
                    _ = child.take("association")
                }
                _ => {}
            }
            match child.get("association").filter(|_| is_owned_end).map(str::to_owned) {
                Some(home) => {
                    moving.entry(home).or_default().push(Node { name: "ownedEnd".into(), ..child })
                }
                None => {
                    // An end whose association has gone is an attribute, and needs a name as one.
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
        if let Some(ends) = node.get("xmi:id").and_then(|it| moving.remove(it)) {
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
