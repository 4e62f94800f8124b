//! Spells new Manchester syntax as its file would.

use roost_model::{
    Construct, Constructor as C, EntityKind, Iri, Statement, Term,
    grammar::Sort,
    syntax::manchester::{Clause, Renderer, frame_keyword, quote_label},
};

use super::frames::{BEFORE_ANNOTATIONS, Frame, Subject};
use crate::{
    manchester::write::{Rows, Style},
    patch::{NameStyle, indentation, starts_line, tokens::in_brackets},
};

/// The indentation of the items of a clause, as the OWL API has it.
const ITEM_INDENT: usize = 8;

/// Whether the text starts as the OWL API starts a file, and has its lines of four spaces.
pub(super) fn is_by_owl_api(text: &str) -> bool {
    text.contains("\nPrefix: xml: <")
        && text.contains("\n\n\nOntology:")
        && text.contains("\n    \n")
}

pub(super) struct Speller {
    pub names: NameStyle,
    /// Whether names in the default namespace go without their colon.
    pub has_bare_names: bool,
    pub is_by_owl_api: bool,
}

impl Speller {
    /// The OWL API takes a prefixed name only where an entity is expected.
    pub fn name(&self, iri: &Iri, kind: Option<EntityKind>) -> String {
        match kind {
            Some(_) => without_colon(self.names.spell(iri), self.has_bare_names),
            None => in_brackets(iri),
        }
    }

    /// Spells `new` in the form in which `token` has spelled `old`.
    pub fn respell(&self, token: &str, old: &Iri, new: &Iri, is_entity: bool) -> String {
        match token.starts_with('<') {
            true if !is_entity => match self.names.respell(token, old, new) {
                spelled if spelled.starts_with('<') => spelled,
                _ => in_brackets(new),
            },
            true => without_colon(self.names.respell(token, old, new), self.has_bare_names),
            false if token.contains(':') => without_colon(
                self.names.respell(token, old, new),
                self.has_bare_names && !token.starts_with(':'),
            ),
            false => without_colon(self.names.respell(&format!(":{token}"), old, new), true),
        }
    }

    fn with_rows<T>(&self, write: impl FnOnce(Rows) -> T) -> T {
        write(Rows { name: &|iri, kind| self.name(iri, kind) })
    }

    fn term(&self, term: &Term, sort: Sort) -> String {
        self.with_rows(|rows| rows.render(|renderer| renderer.term(term, sort)))
    }

    /// Returns the first line of a frame, with the annotations of its declaration.
    pub fn head(&self, (kind, subject): &Subject, annotations: &[Construct]) -> String {
        let annotations = self.with_rows(|rows| rows.annotations(annotations));
        format!("{} {annotations}{}", frame_keyword(*kind), self.term(subject, Sort::Named(*kind)))
    }

    pub fn ontology_annotation(&self, annotation: &Statement) -> String {
        self.with_rows(|rows| rows.annotation(annotation))
    }

    /// Returns a rule, or a list such as `DisjointClasses: A, B, C`.
    pub fn frameless(&self, statement: &Statement) -> String {
        let keyword = Renderer::frameless_keyword(statement).unwrap_or_default();
        let annotations = self.with_rows(|rows| rows.annotations(&statement.annotations));
        let usual = || self.with_rows(|rows| rows.render(|renderer| renderer.frameless(statement)));
        match (self.is_by_owl_api, statement.args.as_slice()) {
            (true, [Term::Many(members)]) => {
                let sort = statement.constructor.slots()[0].sort;
                let members =
                    Vec::from_iter(members.iter().map(|member| self.expression(member, sort, 4)));
                format!("{keyword} \n    {annotations}{}", members.join(","))
            }
            (true, _) => format!("{keyword} \n    {annotations}{}", usual()),
            (false, _) => format!("{keyword} {annotations}{}", usual()),
        }
    }

    /// Returns one item of a clause in the frame of `subject`, with its annotations.
    pub fn item(&self, clause: &Clause, statement: &Statement, subject: &Term) -> String {
        if !self.is_by_owl_api {
            return self.with_rows(|rows| rows.row(clause, statement, subject));
        }
        let slots = statement.constructor.slots();
        let value = match (clause.keyword, statement.args.as_slice()) {
            ("Facts:", [property, _, value]) => {
                let is_negative = statement.constructor.name().starts_with("Negative");
                let property = self.term(property, slots[0].sort);
                let value = self.term(value, slots[2].sort);
                format!("{}{property}  {value}", if is_negative { " not  " } else { "" })
            }
            ("SubClassOf:" | "Domain:" | "Range:", [_, value]) => {
                self.expression(value, slots[1].sort, ITEM_INDENT)
            }
            ("Types:", [class, _]) => self.expression(class, slots[0].sort, ITEM_INDENT),
            ("EquivalentTo:" | "DisjointWith:", [Term::Many(pair)]) => {
                self.expression(&pair[usize::from(pair[0] == *subject)], slots[0].sort, ITEM_INDENT)
            }
            _ => self.with_rows(|rows| {
                rows.render(|renderer| renderer.clause(clause, statement, subject))
            }),
        };
        if statement.annotations.is_empty() {
            return value;
        }
        let all = Vec::from_iter(
            statement.annotations.iter().map(|annotation| self.ontology_annotation(annotation)),
        );
        let opening = format!("{BEFORE_ANNOTATIONS}Annotations: ");
        let next = format!(", \n{}", " ".repeat(opening.len() - 1));
        format!("{opening}{}\n{}{value}", all.join(&next), " ".repeat(ITEM_INDENT))
    }

    /// Returns an expression with the OWL API's brackets and line breaks.
    fn expression(&self, term: &Term, sort: Sort, indent: usize) -> String {
        let Some(construct) = term.as_construct() else { return self.term(term, sort) };
        let operand = |term: &Term, indent| match term {
            Term::Construct(_) => {
                format!("({})", self.expression(term, Sort::ClassExpression, indent))
            }
            _ => self.term(term, Sort::ClassExpression),
        };
        let operands =
            |all: &Term| Vec::from_iter(all.members().iter().map(|it| operand(it, indent)));
        let property = |term| self.expression(term, Sort::ObjectPropertyExpression, indent);
        let new_line = |indent| format!("\n{}", " ".repeat(indent));
        match (construct.constructor, construct.args.as_slice()) {
            (C::ObjectIntersectionOf, [all]) => operands(all).join(&(new_line(indent) + " and ")),
            (C::ObjectUnionOf, [all]) => operands(all).join(" or "),
            (C::ObjectComplementOf, [class]) => {
                format!("not ({})", self.expression(class, sort, indent))
            }
            (C::ObjectHasSelf, [on]) => format!("{} some  Self ", property(on)),
            (C::DatatypeRestriction, _) => spaced_facets(&self.term(term, sort)),
            (C::DataSomeValuesFrom | C::DataAllValuesFrom, [_, range])
                if range.built_by(C::DatatypeRestriction).is_some() =>
            {
                spaced_facets(&self.term(term, sort))
            }
            (C::ObjectInverseOf, [named]) => format!(" inverse ({})", property(named)),
            (C::ObjectOneOf | C::DataOneOf, [all]) => {
                let sort = construct.constructor.slots()[0].sort;
                format!(
                    "{{{}}}",
                    Vec::from_iter(all.members().iter().map(|member| self.term(member, sort)))
                        .join(" , ")
                )
            }
            (own @ (C::ObjectSomeValuesFrom | C::ObjectAllValuesFrom), [on, filler]) => {
                let word = if own == C::ObjectSomeValuesFrom { "some" } else { "only" };
                let is_junction =
                    filler.built_by(C::ObjectIntersectionOf).or(filler.built_by(C::ObjectUnionOf));
                match is_junction {
                    Some(_) => format!(
                        "{} {word} {}{}",
                        property(on),
                        new_line(indent + 4),
                        operand(filler, indent + 4)
                    ),
                    None => format!("{} {word} {}", property(on), operand(filler, indent)),
                }
            }
            (own, [Term::Count(count), on, filler @ Term::Construct(_)])
                if own.slots()[2].sort == Sort::ClassExpression =>
            {
                let word = match own {
                    C::ObjectMinCardinality => "min",
                    C::ObjectMaxCardinality => "max",
                    _ => "exactly",
                };
                format!("{} {word} {count} {}", property(on), operand(filler, indent))
            }
            _ => self.term(term, sort),
        }
    }

    /// Returns the white space before the first item of a clause, and before each further one.
    pub fn item_gaps(
        &self,
        style: &Style,
        keyword: &str,
        kind: Option<EntityKind>,
    ) -> (String, String) {
        let next_line = format!("\n{}", style.item_margin);
        match (self.is_by_owl_api, keyword, kind) {
            (true, "Facts:", _) => ("  \n     ".to_owned(), "\n     ".to_owned()),
            (true, "DisjointWith:", Some(EntityKind::Class)) => {
                (format!(" {next_line}"), " ".to_owned())
            }
            (true, ..) => (format!(" {next_line}"), next_line),
            _ if style.is_inline => (" ".to_owned(), next_line),
            _ => (next_line.clone(), next_line),
        }
    }
}

/// The OWL API has a space before the comma between two bounds too.
fn spaced_facets(text: &str) -> String {
    if text.contains('"') { text.to_owned() } else { text.replace(", ", " , ") }
}

fn without_colon(name: String, is_wanted: bool) -> String {
    let is_datatype_word = |word| matches!(word, "integer" | "decimal" | "float" | "string");
    match name.strip_prefix(':') {
        Some(bare) if is_wanted && quote_label(bare) == bare && !is_datatype_word(bare) => {
            bare.to_owned()
        }
        _ => name,
    }
}

/// Returns how a frame lays out its clauses, if any of them starts a line.
pub(super) fn style_of(text: &str, frame: &Frame) -> Option<Style> {
    let part = frame.parts.iter().find(|part| starts_line(text, part.heading.start))?;
    let margin = indentation(text, part.heading.start);
    let first = part.items[0].span.start;
    let is_inline = !starts_line(text, first);
    let item_margin =
        if is_inline { [margin, "    "].concat() } else { indentation(text, first).to_owned() };
    Some(Style { margin: margin.to_owned(), item_margin, is_inline })
}
