//! The banners, headings and empty lines that the OWL API writes in RDF/XML and in Turtle.

use foldhash::HashMap;
use roost_model::{EntityKind::*, Iri};

use crate::{
    owl_api::{Marker, Place, Role, Scheme, Section},
    patch::{Splices, comments},
};

const TITLES: [(Section, &str); 9] = [
    (Section::Entities(AnnotationProperty), "Annotation properties"),
    (Section::Entities(Datatype), "Datatypes"),
    (Section::Entities(ObjectProperty), "Object Properties"),
    (Section::Entities(DataProperty), "Data properties"),
    (Section::Entities(Class), "Classes"),
    (Section::Entities(NamedIndividual), "Individuals"),
    (Section::Annotations, "Annotations"),
    (Section::General, "General axioms"),
    (Section::Rules, "Rules"),
];

const SECTIONS: [Section; 11] = {
    let mut all = [Section::End; 11];
    all[0] = Section::Header;
    let mut index = 0;
    while index < TITLES.len() {
        all[index + 1] = TITLES[index].0;
        index += 1;
    }
    all
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::rdf) enum Syntax {
    Xml,
    Turtle,
}

/// Finds the banners, and the comments that are just an IRI.
pub(super) fn find(splices: &Splices, syntax: Syntax) -> Vec<Marker> {
    let text = splices.text();
    let mut comments = splices.comments_in(0..text.len()).iter().peekable();
    let mut markers = Vec::new();
    let mut section = Section::Header;
    while let Some(comment) = comments.next() {
        let mut span = comment.clone();
        let is_rule = |end: usize| text[..end].ends_with("##########");
        if syntax == Syntax::Turtle && is_rule(span.end) {
            while let Some(next) = comments.next_if(|next| next.start == span.end + 1) {
                span.end = next.end;
                if is_rule(span.end) {
                    break;
                }
            }
        }
        let words =
            text[span.clone()].trim_matches(|c: char| c.is_whitespace() || "<!->/#".contains(c));
        let is_banner = text[span.clone()].contains("//////////") || is_rule(span.end);
        if let Some((own, _)) = TITLES.iter().find(|(_, title)| is_banner && *title == words) {
            section = *own;
            markers.push((span, Place { section, entity: None, role: Role::Banner }));
        } else if let iri = comments::content(&text[span.clone()])
            && Iri::parse(&iri).is_ok()
            && matches!(section, Section::Entities(_))
        {
            markers.push((
                span,
                Place { section, entity: Some(Iri::new(&*iri)), role: Role::Heading },
            ));
        }
    }
    markers
}

/// The kinds of neighbours that have the same space between them.
#[derive(PartialEq, Eq, Hash)]
struct Boundary {
    roles: (Role, Role),
    /// The section of the first neighbour, unless it is a section of entities.
    section: Option<Section>,
    is_same_entity: bool,
    is_end: bool,
}

impl Boundary {
    fn between(before: &Place, after: &Place) -> Self {
        let is_same_entity = before.entity == after.entity;
        // What follows the last block of an entity does not depend on which block that is.
        let role = if before.role == Role::Axiom { Role::Main } else { before.role };
        Self {
            roles: (role, after.role),
            section: Some(before.section).filter(|it| !matches!(it, Section::Entities(_))),
            is_same_entity: is_same_entity && before.section == after.section,
            is_end: after.section == Section::End,
        }
    }
}

/// The markers and gaps of one file. The versions of the OWL API differ in their white space, so it
/// is learnt from the file where possible.
pub(super) struct Markers<'t> {
    syntax: Syntax,
    gaps: HashMap<Boundary, &'t str>,
    /// A banner of the file, and its title.
    banner: Option<(&'t str, &'static str)>,
    /// The empty lines after a comment in XML.
    after_comment: &'static str,
}

impl<'t> Markers<'t> {
    pub fn learn<'l>(
        text: &'t str,
        syntax: Syntax,
        markers: &[Marker],
        gaps: impl Iterator<Item = (&'l Place, &'t str, &'l Place)>,
    ) -> Self {
        let mut counts = HashMap::<_, HashMap<_, usize>>::default();
        for (before, gap, after) in gaps {
            *counts.entry(Boundary::between(before, after)).or_default().entry(gap).or_default() +=
                1;
        }
        let usual = counts.into_iter().filter_map(|(boundary, counts)| {
            Some((boundary, counts.into_iter().max_by_key(|(gap, count)| (*count, *gap))?.0))
        });
        let banner = markers.iter().find(|(_, place)| place.role == Role::Banner);
        let is_version_5 = crate::owl_api::version(text).is_some_and(|it| it.0 >= 5);
        Self {
            syntax,
            gaps: usual.collect(),
            banner: banner
                .and_then(|(span, place)| Some((&text[span.clone()], title(place.section)?))),
            after_comment: if is_version_5 { "\n\n" } else { "\n" },
        }
    }
}

fn title(section: Section) -> Option<&'static str> {
    TITLES.iter().find(|(own, _)| *own == section).map(|(_, title)| *title)
}

impl Scheme for Markers<'_> {
    fn sections(&self) -> &'static [Section] {
        &SECTIONS
    }

    fn marker(&self, place: &Place) -> Option<String> {
        let title = title(place.section)?;
        Some(match (&place.entity, self.banner, self.syntax) {
            (Some(_), ..) if !matches!(place.section, Section::Entities(_)) => return None,
            (Some(iri), _, Syntax::Xml) => comments::with_content("<!-- IRI -->", iri),
            (Some(iri), _, Syntax::Turtle) => comments::with_content("###  IRI", iri),
            (None, Some((banner, its_title)), _) => banner.replace(its_title, title),
            (None, None, Syntax::Xml) => {
                let rule = "/".repeat(87);
                format!("<!-- \n    {rule}\n    //\n    // {title}\n    //\n    {rule}\n     -->")
            }
            (None, None, Syntax::Turtle) => format!("{0}\n#    {title}\n{0}", "#".repeat(65)),
        })
    }

    fn gap(&self, before: &Place, after: &Place) -> Option<String> {
        let boundary = Boundary::between(before, after);
        if let Some(usual) = self.gaps.get(&boundary) {
            return Some((*usual).to_owned());
        }
        let is_marker = |place: &Place| place.role <= Role::Heading;
        Some(match self.syntax {
            Syntax::Xml => {
                let own = match after.section {
                    Section::End => "\n",
                    _ if is_marker(after) => "\n    \n\n\n    ",
                    _ => "\n    ",
                };
                [if is_marker(before) { self.after_comment } else { "" }, own].concat()
            }
            Syntax::Turtle => "\n".repeat(match (before.role, before.section) {
                (Role::Heading, _) => 1,
                (Role::Banner, _) | (_, Section::Header | Section::Rules) => 2,
                (_, Section::General) => 3,
                _ => 3 - usize::from(boundary.is_same_entity),
            }),
        })
    }
}
