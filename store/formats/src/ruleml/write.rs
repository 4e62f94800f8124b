//! Writes facts, rules and queries as RuleML.

use foldhash::HashMap;
use roost_model::{
    Construct, Constructor as C, Iri, QUERIES, Qualifier, Statement, Term,
    vocab::{owl, rdfs, xsd},
};

use super::{
    NAMES, SCHEMA_PREFIXES, VARIABLES, as_label, name_in,
    read::{Atom, Name},
};
use crate::{
    Format, WriteError,
    syntax_writer::{Preamble, SyntaxWriter},
    xml::{push_attribute, push_escaped},
};

type Result = std::result::Result<(), WriteError>;

fn atom_of(atom: &Term) -> Option<Atom> {
    let (own, mut arguments) = (atom.as_construct()?, atom.arguments().to_vec());
    let predicate = match (own.constructor, &own.args[0]) {
        (C::AbsentAtom, inner) => return Some(Atom { is_negated: true, ..atom_of(inner)? }),
        (C::SameIndividualAtom, _) => owl::SAME_AS.into(),
        (C::DifferentIndividualsAtom, _) => owl::DIFFERENT_FROM.into(),
        (_, property) if let Some([named]) = property.built_by(C::ObjectInverseOf) => {
            arguments.reverse();
            named.as_iri()?.clone()
        }
        (_, named) => named.as_iri()?.clone(),
    };
    Some(Atom { predicate, arguments, is_negated: false })
}

/// The body and the head of a fact or a rule that has no expression and no blank node.
fn sides(statement: &Statement) -> Option<[Vec<Atom>; 2]> {
    let each = |atoms: &Term| atoms.members().iter().map(atom_of).collect::<Option<Vec<_>>>();
    match (statement.constructor, &statement.args[..]) {
        _ if statement.has_blank_node() => None,
        (own, [body, head]) if own.is_rule() && !head.members().is_empty() => {
            Some([each(body)?, each(head)?])
        }
        (C::ClassAssertion | C::ObjectPropertyAssertion | C::DataPropertyAssertion, _) => {
            Some([Vec::new(), each(&statement.bare().into())?])
        }
        _ => None,
    }
}

fn label_of(annotation: &Construct) -> Option<&str> {
    let text = annotation.args[1].as_literal().filter(|it| it.qualifier == Qualifier::None);
    text.filter(|_| annotation.args[0].is_iri(rdfs::LABEL) && annotation.annotations.is_empty())
        .map(|it| &*it.lexical)
}

/// What is written in the place of a statement, and what sort of thing is lost by that.
pub(crate) fn can_hold(
    format: Format,
    statement: &Statement,
) -> (Option<Statement>, Option<&'static str>) {
    let is_label = as_label(statement).is_some_and(|it| !it.0.starts_with(NAMES))
        || super::is_implied(statement);
    let is_title = statement.constructor == C::OntologyAnnotation && label_of(statement).is_some();
    if is_label || is_title || matches!(statement.constructor, C::Prefix | C::OntologyId) {
        return (Some(statement.clone()), None);
    }
    let Some(sides) = sides(statement) else {
        return (None, Some("statements that are no facts or rules of Datalog"));
    };
    let is_modern = |it: &Atom| {
        it.is_negated
            || it.arguments.iter().any(|own| {
                own.as_literal()
                    .is_some_and(|it| !matches!(it.xsd_type(), Some("integer" | "decimal")))
            })
    };
    if format == Format::RuleMl08 && sides.iter().flatten().any(is_modern) {
        return (None, Some("facts and rules with a negation, or a value that is no plain number"));
    }
    let kept =
        Vec::from_iter(statement.annotations.iter().find(|it| label_of(it).is_some()).cloned());
    let loss =
        (kept.len() < statement.annotations.len()).then_some("annotations on facts and rules");
    (Some(statement.bare().annotated(kept)), loss)
}

/// It holds all back until the end, as a label may come after the facts that have its IRI.
pub(crate) struct RuleMl {
    is_old: bool,
    labels: HashMap<Iri, String>,
    statements: Vec<Statement>,
}

/// Writes one statement.
struct Pen<'a> {
    rules: &'a RuleMl,
    out: &'a mut String,
    /// What each line starts with.
    margin: String,
    variables: Vec<Iri>,
}

impl RuleMl {
    pub fn with_labels(format: Format, labels: HashMap<Iri, String>) -> Self {
        Self { is_old: format == Format::RuleMl08, labels, statements: Vec::new() }
    }

    /// Returns the element that takes the place of `old`, for the name `iri`.
    pub(super) fn respelled(
        &self,
        old: &Name,
        iri: &Iri,
    ) -> std::result::Result<String, WriteError> {
        let mut element = String::new();
        let tags = if old.is_relation { ["Rel", "rel"] } else { ["Ind", "ind"] };
        self.pen(&mut element, "").name(tags, iri)?;
        if let Some(class) = &old.class {
            let mut attribute = String::new();
            push_attribute(&mut attribute, "type", class)?;
            element.insert_str("<".len() + tags[0].len(), &attribute);
        }
        Ok(element)
    }

    pub fn start(
        out: &mut String,
        preamble: &Preamble,
        format: Format,
    ) -> std::result::Result<Self, WriteError> {
        let rules = Self::with_labels(format, HashMap::default());
        out.push_str("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
        if rules.is_old {
            out.push_str("<rulebase>");
        } else {
            out.extend(["<RuleML xmlns=\"http://ruleml.org/spec\"\n  ", SCHEMA_PREFIXES]);
            preamble.iris().take(1).try_for_each(|it| push_attribute(out, "node", it))?;
            out.push('>');
        }
        let titles = preamble
            .imports_and_annotations()
            .iter()
            .filter(|it| it.constructor == C::OntologyAnnotation);
        titles
            .filter_map(label_of)
            .try_for_each(|it| rules.pen(out, "  ").label("_rbaselab", it))?;
        Ok(rules)
    }

    fn pen<'a>(&'a self, out: &'a mut String, margin: &str) -> Pen<'a> {
        Pen { rules: self, out, margin: margin.to_owned(), variables: Vec::new() }
    }

    /// The name of a query, if `statement` is one: its head has just the variables of its body.
    pub fn query_name(statement: &Statement) -> Option<String> {
        let [body, head] = sides(statement)?;
        let (mut variables, [only]) = (Vec::new(), &head[..]) else { return None };
        for term in body.iter().flat_map(|it| &it.arguments) {
            let is_shown = term.as_variable().is_some_and(|it| !it.local_name().starts_with('_'));
            variables.extend((is_shown && !variables.contains(term)).then(|| term.clone()));
        }
        name_in(QUERIES, &only.predicate)
            .filter(|_| only.arguments == variables && statement.annotations.is_empty())
    }

    /// Each of its lines comes after a line break.
    pub fn statement(&self, out: &mut String, statement: &Statement, margin: &str) -> Result {
        let (mut pen, Some([body, head])) = (self.pen(out, margin), sides(statement)) else {
            return Ok(());
        };
        let label = statement.annotations.iter().find_map(label_of);
        if let Some(name) = Self::query_name(statement) {
            return pen.query(&name, &head[0].predicate, &body);
        }
        if !self.is_old && body.is_empty() && head.len() == 1 && label.is_none() {
            return pen.formula(&head);
        }
        pen.nested(["Implies", if body.is_empty() { "fact" } else { "imp" }], |pen| {
            label.map_or(Ok(()), |it| pen.label("_rlab", it))?;
            if !self.is_old {
                pen.nested(["if", ""], |pen| pen.formula(&body))?;
            }
            pen.nested(["then", "_head"], |pen| pen.formula(&head))?;
            if self.is_old && !body.is_empty() {
                pen.nested(["", "_body"], |pen| pen.formula(&body))
            } else {
                Ok(())
            }
        })
    }
}

impl Pen<'_> {
    /// Of the name in 1.0 and that in 0.8.
    fn tag<'t>(&self, names: [&'t str; 2]) -> &'t str {
        names[usize::from(self.rules.is_old)]
    }

    fn line(&mut self, text: &str) {
        self.out.extend(["\n", &self.margin, text]);
    }

    fn nested(&mut self, names: [&str; 2], content: impl FnOnce(&mut Self) -> Result) -> Result {
        let tag = self.tag(names);
        self.line(&format!("<{tag}>"));
        self.margin.push_str("  ");
        content(self)?;
        self.margin.truncate(self.margin.len() - 2);
        self.line(&format!("</{}>", tag.split(' ').next().unwrap_or(tag)));
        Ok(())
    }

    fn leaf(&mut self, names: [&str; 2], attribute: Option<(&str, &str)>, text: &str) -> Result {
        let tag = self.tag(names);
        self.out.extend(["<", tag]);
        attribute.map_or(Ok(()), |(name, value)| push_attribute(self.out, name, value))?;
        self.out.push('>');
        push_escaped(self.out, text, false)?;
        self.out.extend(["</", tag, ">"]);
        Ok(())
    }

    fn label(&mut self, old_tag: &str, text: &str) -> Result {
        let meta = format!("<meta><Atom><Rel iri=\"{}\"/>", rdfs::LABEL);
        self.line(self.tag([&meta, &format!("<{old_tag}>")]));
        self.leaf(["Data", "ind"], None, text)?;
        self.out.push_str(self.tag(["</Atom></meta>", &format!("</{old_tag}>")]));
        Ok(())
    }

    fn query(&mut self, name: &str, iri: &Iri, body: &[Atom]) -> Result {
        let mut tag = "Query".to_owned();
        push_attribute(&mut tag, "node", iri)?;
        self.nested([&tag, "query"], |pen| match pen.rules.is_old {
            true => pen
                .label("_rlab", name)
                .and_then(|()| pen.nested(["", "_body"], |pen| pen.formula(body))),
            false => pen.formula(body),
        })
    }

    fn formula(&mut self, atoms: &[Atom]) -> Result {
        match atoms {
            [only] if only.is_negated => self.nested(["Naf", ""], |pen| pen.atom(only)),
            [only] => self.atom(only),
            _ => self
                .nested(["And", "and"], |pen| atoms.chunks(1).try_for_each(|it| pen.formula(it))),
        }
    }

    fn atom(&mut self, atom: &Atom) -> Result {
        self.line(self.tag(["<Atom><op>", "<atom><_opr>"]));
        self.name(["Rel", "rel"], &atom.predicate)?;
        self.out.push_str(self.tag(["</op>", "</_opr>"]));
        atom.arguments.iter().try_for_each(|it| self.term(it))?;
        self.out.push_str(self.tag(["</Atom>", "</atom>"]));
        Ok(())
    }

    fn name(&mut self, tags: [&str; 2], iri: &Iri) -> Result {
        let (rules, attribute) = (self.rules, self.tag(["iri", "href"]));
        match name_in(NAMES, iri) {
            Some(name) => self.leaf(tags, None, &name),
            None => self.leaf(
                tags,
                Some((attribute, iri)),
                rules.labels.get(iri).map_or("", String::as_str),
            ),
        }
    }

    fn term(&mut self, term: &Term) -> Result {
        match term {
            Term::Iri(iri) => self.name(["Ind", "ind"], iri),
            Term::Literal(number) if self.rules.is_old => {
                self.leaf(["", "ind"], None, &number.lexical)
            }
            Term::Literal(literal) => {
                let datatype = literal.datatype().map(|it| it.replacen(xsd::NAMESPACE, "xs:", 1));
                let attribute = datatype
                    .as_deref()
                    .map(|it| ("xsi:type", it))
                    .or(literal.language().map(|it| ("xml:lang", it)));
                self.leaf(["Data", ""], attribute, &literal.lexical)
            }
            _ => term.as_variable().map_or(Ok(()), |it| self.variable(it)),
        }
    }

    /// Variables of other namespaces may have the same local name.
    fn variable(&mut self, iri: &Iri) -> Result {
        self.variables.extend((!self.variables.contains(iri)).then(|| iri.clone()));
        let namesakes = self
            .variables
            .iter()
            .take_while(|it| *it != iri)
            .filter(|it| it.local_name() == iri.local_name());
        let name = name_in(VARIABLES, iri).unwrap_or(iri.local_name().to_owned())
            + &"'".repeat(namesakes.count());
        self.leaf(["Var", "var"], None, &name)
    }
}

impl SyntaxWriter for RuleMl {
    fn group(&mut self, _: &mut String, group: &[Statement]) -> Result {
        for statement in group {
            match as_label(statement) {
                Some((iri, text)) => _ = self.labels.entry(iri.clone()).or_insert(text.to_owned()),
                None => self.statements.push(statement.clone()),
            }
        }
        Ok(())
    }

    fn end(&mut self, out: &mut String) -> Result {
        let (queries, others): (Vec<_>, Vec<_>) =
            self.statements.iter().partition(|it| Self::query_name(it).is_some());
        let write = |out: &mut String, all: &[&Statement], margin| {
            all.iter().try_for_each(|it| self.statement(out, it, margin))
        };
        if self.is_old {
            write(out, &others, "  ")?;
        } else {
            out.push_str("\n  <Assert mapClosure=\"universal\">");
            write(out, &others, "    ")?;
            out.push_str("\n  </Assert>");
        }
        write(out, &queries, "  ")?;
        out.push_str(if self.is_old { "\n</rulebase>\n" } else { "\n</RuleML>\n" });
        Ok(())
    }
}
