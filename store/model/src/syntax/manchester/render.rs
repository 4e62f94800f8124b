//! Writes Manchester syntax as styled spans, which join to text that the parser reads back.

use super::{
    Clause, FACETS, LISTS, RESTRICTIONS, VARIABLES, bare_bound, bare_literal, clause::Form,
    frame_keyword,
};
use crate::{
    Construct, Constructor as C, EntityKind, Iri, Literal, Prefixes, Qualifier, Statement, Term,
    construct::ConstructExt,
    grammar::{Category, Sort},
    syntax::{lexer::ends_word, push_iri, push_quoted},
};

/// A run of text in one style.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Span {
    pub text: String,
    pub style: Style,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Style {
    Plain,
    Keyword,
    Literal,
    Variable(Iri),
    /// A name, with the kind of entity that it stands for here.
    Name(Iri, Option<EntityKind>),
}

/// Collects the spans of one piece of Manchester syntax.
pub struct Renderer<'a> {
    name: &'a dyn Fn(&Iri, Option<EntityKind>) -> String,
    spans: Vec<Span>,
}

impl<'a> Renderer<'a> {
    /// Creates a renderer that writes each IRI as the text that `name` returns for it.
    pub fn new(name: &'a dyn Fn(&Iri, Option<EntityKind>) -> String) -> Self {
        Self { name, spans: Vec::new() }
    }

    /// Takes what has been written so far.
    pub fn spans(&mut self) -> Vec<Span> {
        std::mem::take(&mut self.spans)
    }

    /// Takes what has been written so far, without styles.
    pub fn text(&mut self) -> String {
        self.spans.drain(..).map(|span| span.text).collect()
    }

    /// Writes a whole statement on one line, without its annotations.
    pub fn statement(&mut self, statement: &Statement) -> &mut Self {
        if let Some((kind, iri)) = statement.declared() {
            return self.keyword(frame_keyword(kind)).plain(" ").named(iri, Some(kind));
        }
        if let Some(keyword) = Self::frameless_keyword(statement).filter(|_| !is_pair(statement)) {
            return self.keyword(keyword).plain(" ").frameless(statement);
        }
        let (Some(clause), [first, ..]) = (Clause::of(statement), statement.subjects()) else {
            if statement.constructor != C::OtherTriple {
                self.keyword(statement.constructor.name()).plain(" ");
            }
            return self.arguments(statement, 0, " ");
        };
        let subject = clause.owner(statement).unwrap_or(first);
        let sort = if clause.is_annotations() { Sort::Resource } else { Sort::Named(clause.kind) };
        self.term(subject, sort).plain(" ");
        let is_plain_assertion = matches!(
            statement.constructor,
            C::AnnotationAssertion | C::ObjectPropertyAssertion | C::DataPropertyAssertion
        ) && statement.args[0].as_iri().is_some();
        if !is_plain_assertion {
            self.keyword(clause.word()).plain(" ");
        }
        self.clause(clause, statement, subject)
    }

    /// Returns the keyword with which `statement` can be written outside any frame.
    pub fn frameless_keyword(statement: &Statement) -> Option<&'static str> {
        let constructor = statement.constructor;
        let list = LISTS
            .iter()
            .find(|(_, usual, data)| *usual == constructor || *data == Some(constructor));
        list.map(|(keyword, ..)| *keyword).or(constructor.is_rule().then_some("Rule:"))
    }

    /// Writes the part of `statement` that follows the [`Self::frameless_keyword`].
    pub fn frameless(&mut self, statement: &Statement) -> &mut Self {
        match statement.args.as_slice() {
            [body, head] if body.members().is_empty() => self.plain("-> ").term(head, Sort::Atom),
            [body, head] => self.term(body, Sort::Atom).plain(" -> ").term(head, Sort::Atom),
            _ => self.arguments(statement, 0, ", "),
        }
    }

    /// Writes `statement` as the content of `clause` in the frame of `subject`.
    pub fn clause(&mut self, clause: &Clause, statement: &Statement, subject: &Term) -> &mut Self {
        let sort = |slot: usize| statement.constructor.slots()[slot].sort;
        match (clause.form, statement.args.as_slice()) {
            (Form::Peers(_) | Form::Pair(C::InverseObjectProperties), _) => {
                let mut others = statement.subjects().to_vec();
                if let Some(index) = others.iter().position(|member| member == subject) {
                    others.remove(index);
                }
                self.term(&Term::Many(others), sort(0))
            }
            (Form::Reversed(_) | Form::Chain, [value, _]) => self.term(value, sort(0)),
            (Form::Annotation | Form::Fact, [property, _, value]) => {
                if statement.constructor.name().starts_with("Negative") {
                    self.keyword("not").plain(" ");
                }
                self.term(property, sort(0)).plain(" ").term(value, sort(2))
            }
            (Form::Characteristic, _) => {
                let found = clause
                    .characteristics()
                    .iter()
                    .find(|&&(_, constructor)| constructor == statement.constructor);
                self.keyword(found.map_or("", |(word, _)| word))
            }
            _ => self.arguments(statement, 1, ", "),
        }
    }

    /// Writes `property value`, without the annotations on the annotation.
    pub fn annotation(&mut self, annotation: &Construct) -> &mut Self {
        self.arguments(annotation, 0, " ")
    }

    pub fn term(&mut self, term: &Term, sort: Sort) -> &mut Self {
        match term {
            Term::Iri(iri) => self.named(iri, sort.entity_kind()),
            Term::Blank(node) => self.plain(&node.to_string()),
            Term::Literal(literal) => self.literal(literal, bare_literal(&literal.lexical)),
            Term::Construct(construct) => self.construct(construct),
            Term::Count(count) => self.push(count.to_string(), Style::Literal),
            Term::Kind(kind) => self.keyword(kind.name()),
            Term::Text(text) => self.plain(text),
            Term::Many(members) => {
                self.joined(members, ", ", |renderer, member| renderer.term(member, sort))
            }
            Term::Absent => self,
        }
    }

    fn arguments(&mut self, construct: &Construct, skip: usize, separator: &str) -> &mut Self {
        let slots = construct.slots().skip(skip);
        let members =
            slots.flat_map(|(slot, term)| term.members().iter().map(|member| (member, slot.sort)));
        self.joined(members, separator, |renderer, (member, sort)| renderer.term(member, sort))
    }

    fn construct(&mut self, construct: &Construct) -> &mut Self {
        let constructor = construct.constructor;
        let sort = constructor.slots()[0].sort;
        match (constructor, construct.args.as_slice()) {
            (C::ObjectIntersectionOf | C::DataIntersectionOf, [all]) => {
                self.infix(all, "and", sort)
            }
            (C::ObjectUnionOf | C::DataUnionOf, [all]) => self.infix(all, "or", sort),
            (C::ObjectPropertyChain, [links]) => self.infix(links, "o", sort),
            (C::ObjectComplementOf | C::DataComplementOf, [inner]) => {
                self.keyword("not").plain(" ").operand(inner, sort)
            }
            (C::ObjectOneOf | C::DataOneOf, [all]) => self.plain("{").term(all, sort).plain("}"),
            (C::ObjectInverseOf, [inner]) => {
                self.keyword("inverse").plain(" (").term(inner, sort).plain(")")
            }
            (C::DatatypeRestriction, [datatype, facets]) => {
                self.term(datatype, sort).plain("[");
                self.joined(facets.members(), ", ", |renderer, facet| {
                    renderer.facet(datatype, facet)
                })
                .plain("]")
            }
            (C::Variable, [Term::Iri(iri)]) => self.variable(iri),
            (C::AbsentAtom, [atom]) => self.keyword("naf").plain(" ").term(atom, sort),
            _ if matches!(constructor.category(), Category::Atom | Category::Datalog) => {
                self.atom(construct)
            }
            _ => self.restriction(construct),
        }
    }

    fn facet(&mut self, datatype: &Term, restriction: &Term) -> &mut Self {
        let Some([facet, Term::Literal(value)]) = restriction.built_by(C::FacetRestriction) else {
            return self;
        };
        match FACETS.iter().find(|(_, iri)| facet.is_iri(iri)) {
            Some((keyword, _)) => self.keyword(keyword),
            None => self.term(facet, Sort::Iri),
        };
        self.plain(" ").literal(value, bare_bound(&value.lexical, datatype, facet))
    }

    fn restriction(&mut self, restriction: &Construct) -> &mut Self {
        let constructor = restriction.constructor;
        let found = RESTRICTIONS
            .iter()
            .find(|(_, object, data)| *object == constructor || *data == Some(constructor));
        let mut rest: Vec<_> =
            restriction.slots().filter(|&(_, term)| *term != Term::Absent).collect();
        let (slot, property) = rest.remove(usize::from(constructor.slots()[0].sort == Sort::Count));
        self.term(property, slot.sort)
            .plain(" ")
            .keyword(found.map_or(constructor.name(), |&(keyword, _, _)| keyword));
        for (slot, term) in rest {
            self.plain(" ").operand(term, slot.sort);
        }
        self
    }

    fn atom(&mut self, atom: &Construct) -> &mut Self {
        let constructor = atom.constructor;
        match constructor {
            C::SameIndividualAtom => self.keyword("SameAs"),
            C::DifferentIndividualsAtom => self.keyword("DifferentFrom"),
            _ => self.operand(&atom.args[0], constructor.slots()[0].sort),
        };
        let skip = usize::from(constructor.slots()[0].sort != Sort::IndividualArgument);
        self.plain("(").arguments(atom, skip, ", ").plain(")")
    }

    fn variable(&mut self, iri: &Iri) -> &mut Self {
        let mut text = "?".to_owned();
        let is_word =
            |name: &&str| !name.is_empty() && !name.contains(|c| ends_word(c) || c == '\\');
        match iri.strip_prefix(VARIABLES).filter(is_word) {
            Some(name) => text.push_str(name),
            None => push_iri(&mut text, iri, &Prefixes::default()),
        }
        self.push(text, Style::Variable(iri.clone()))
    }

    fn infix(&mut self, operands: &Term, keyword: &str, sort: Sort) -> &mut Self {
        for (index, operand) in operands.members().iter().enumerate() {
            if index > 0 {
                self.plain(" ").keyword(keyword).plain(" ");
            }
            self.operand(operand, sort);
        }
        self
    }

    /// Writes a nested term, in parentheses unless it has brackets of its own.
    fn operand(&mut self, term: &Term, sort: Sort) -> &mut Self {
        match term.as_construct().map(|inner| inner.constructor) {
            None
            | Some(C::ObjectOneOf | C::DataOneOf | C::DatatypeRestriction | C::ObjectInverseOf) => {
                self.term(term, sort)
            }
            Some(_) => self.plain("(").term(term, sort).plain(")"),
        }
    }

    /// Writes a literal. `bare` is the literal that its text would stand for without quotes.
    fn literal(&mut self, literal: &Literal, bare: Option<Literal>) -> &mut Self {
        // The OWL API would read a bare 007 as 7.
        let digits = literal.lexical.trim_start_matches('-').as_bytes();
        if bare.as_ref() == Some(literal) && !matches!(digits, [b'+', ..] | [b'0', b'0'..=b'9', ..])
        {
            return self.push(literal.lexical.to_string(), Style::Literal);
        }
        let mut quoted = String::new();
        push_quoted(&mut quoted, &literal.lexical, '"');
        self.push(quoted, Style::Literal);
        match &literal.qualifier {
            Qualifier::None => self,
            Qualifier::Language(language) => self.plain("@").plain(language),
            Qualifier::Datatype(iri) => self.plain("^^").named(iri, Some(EntityKind::Datatype)),
        }
    }

    fn joined<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        separator: &str,
        write: impl Fn(&mut Self, T) -> &mut Self,
    ) -> &mut Self {
        for (index, item) in items.into_iter().enumerate() {
            write(if index > 0 { self.plain(separator) } else { self }, item);
        }
        self
    }

    fn named(&mut self, iri: &Iri, kind: Option<EntityKind>) -> &mut Self {
        self.push((self.name)(iri, kind), Style::Name(iri.clone(), kind))
    }

    fn keyword(&mut self, keyword: &str) -> &mut Self {
        self.push(keyword.to_owned(), Style::Keyword)
    }

    fn plain(&mut self, text: &str) -> &mut Self {
        self.push(text.to_owned(), Style::Plain)
    }

    fn push(&mut self, text: String, style: Style) -> &mut Self {
        self.spans.push(Span { text, style });
        self
    }
}

fn is_pair(statement: &Statement) -> bool {
    statement.subjects().len() == 2
}
