//! Writes facts, rules and queries as RuleML.

use foldhash::HashMap;
use roost_model::{
    Construct, Constructor as C, Iri, QUERIES, Qualifier, Statement, Term,
    prelude::*,
    vocab::{owl, rdfs, xsd},
};

use super::{NAMES, SCHEMA_PREFIXES, VARIABLES, as_label, clause::Atom, name_in, read::Name};
use crate::{
    Format, WriteError,
    syntax_writer::{Preamble, SyntaxWriter},
    xml::{push_attribute, push_escaped},
};

type Result = std::result::Result<(), WriteError>;

fn atom_of(atom: &Term) -> Option<Atom> {
    let own = atom.as_construct()?;
    let mut arguments = atom.arguments().to_vec();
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

/// Returns the body and the head of a fact or a rule that has no expression and no blank node.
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
    let text =
        annotation.args[1].as_literal().filter(|literal| literal.qualifier == Qualifier::None);
    text.filter(|_| annotation.args[0].is_iri(rdfs::LABEL) && annotation.annotations.is_empty())
        .map(|literal| &*literal.lexical)
}

/// Returns the statement that RuleML writes for `statement`, and the category of what is lost.
pub(crate) fn can_hold(
    format: Format,
    statement: &Statement,
) -> (Option<Statement>, Option<&'static str>) {
    let is_label = as_label(statement).is_some_and(|label| !label.0.starts_with(NAMES))
        || super::is_implied(statement);
    let is_title = statement.constructor == C::OntologyAnnotation && label_of(statement).is_some();
    if is_label || is_title || matches!(statement.constructor, C::Prefix | C::OntologyId) {
        return (Some(statement.clone()), None);
    }
    let Some(sides) = sides(statement) else {
        return (None, Some("statements that are not Datalog facts or rules"));
    };
    let needs_version_1 = |atom: &Atom| {
        atom.is_negated
            || atom.arguments.iter().any(|own| {
                own.as_literal().is_some_and(|literal| {
                    !matches!(literal.xsd_type(), Some("integer" | "decimal"))
                })
            })
    };
    if format == Format::RuleMl08 && sides.iter().flatten().any(needs_version_1) {
        return (
            None,
            Some("facts and rules with a negation, or a value that is not a plain number"),
        );
    }
    let kept = Vec::from_iter(
        statement.annotations.iter().find(|annotation| label_of(annotation).is_some()).cloned(),
    );
    let loss =
        (kept.len() < statement.annotations.len()).then_some("annotations on facts and rules");
    (Some(statement.bare().annotated(kept)), loss)
}

/// Writes a rule base. All statements are buffered until the end, because a label may arrive after
/// the facts that use its IRI.
pub(crate) struct RuleMl {
    is_version_0_8: bool,
    labels: HashMap<Iri, String>,
    statements: Vec<Statement>,
}

/// Writes one statement.
struct StatementWriter<'a> {
    rules: &'a RuleMl,
    out: &'a mut String,
    /// The indentation of each line.
    margin: String,
    variables: Vec<Iri>,
}

impl RuleMl {
    pub fn with_labels(format: Format, labels: HashMap<Iri, String>) -> Self {
        Self { is_version_0_8: format == Format::RuleMl08, labels, statements: Vec::new() }
    }

    /// Returns the element that replaces `old` and names `iri`.
    pub(super) fn respelled(
        &self,
        old: &Name,
        iri: &Iri,
    ) -> std::result::Result<String, WriteError> {
        let mut element = String::new();
        let tags = if old.is_relation { ["Rel", "rel"] } else { ["Ind", "ind"] };
        self.writer(&mut element, "").name(tags, iri)?;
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
        if rules.is_version_0_8 {
            out.push_str("<rulebase>");
        } else {
            out.extend(["<RuleML xmlns=\"http://ruleml.org/spec\"\n  ", SCHEMA_PREFIXES]);
            preamble.iris().take(1).try_for_each(|iri| push_attribute(out, "node", iri))?;
            out.push('>');
        }
        let titles = preamble
            .imports_and_annotations()
            .iter()
            .filter(|statement| statement.constructor == C::OntologyAnnotation);
        titles
            .filter_map(label_of)
            .try_for_each(|title| rules.writer(out, "  ").label("_rbaselab", title))?;
        Ok(rules)
    }

    fn writer<'a>(&'a self, out: &'a mut String, margin: &str) -> StatementWriter<'a> {
        StatementWriter { rules: self, out, margin: margin.to_owned(), variables: Vec::new() }
    }

    /// Returns the name of `statement` if it is a query: a rule whose head has exactly the
    /// variables of its body.
    pub fn query_name(statement: &Statement) -> Option<String> {
        let [body, head] = sides(statement)?;
        let [only] = &head[..] else { return None };
        let mut variables = Vec::new();
        for term in body.iter().flat_map(|it| &it.arguments) {
            let is_shown =
                term.as_variable().is_some_and(|variable| !variable.local_name().starts_with('_'));
            variables.extend((is_shown && !variables.contains(term)).then(|| term.clone()));
        }
        name_in(QUERIES, &only.predicate)
            .filter(|_| only.arguments == variables && statement.annotations.is_empty())
    }

    /// Writes one statement. Each of its lines starts with a line break.
    pub fn statement(&self, out: &mut String, statement: &Statement, margin: &str) -> Result {
        let Some([body, head]) = sides(statement) else { return Ok(()) };
        let mut writer = self.writer(out, margin);
        let label = statement.annotations.iter().find_map(label_of);
        if let Some(name) = Self::query_name(statement) {
            return writer.query(&name, &head[0].predicate, &body);
        }
        if !self.is_version_0_8 && body.is_empty() && head.len() == 1 && label.is_none() {
            return writer.formula(&head);
        }
        writer.nested(["Implies", if body.is_empty() { "fact" } else { "imp" }], |writer| {
            label.map_or(Ok(()), |it| writer.label("_rlab", it))?;
            if !self.is_version_0_8 {
                writer.nested(["if", ""], |writer| writer.formula(&body))?;
            }
            writer.nested(["then", "_head"], |writer| writer.formula(&head))?;
            if self.is_version_0_8 && !body.is_empty() {
                writer.nested(["", "_body"], |writer| writer.formula(&body))
            } else {
                Ok(())
            }
        })
    }
}

impl StatementWriter<'_> {
    /// Chooses between the tag of RuleML 1.0 (first) and the tag of RuleML 0.8 (second).
    fn tag<'t>(&self, names: [&'t str; 2]) -> &'t str {
        names[usize::from(self.rules.is_version_0_8)]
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
        self.nested([&tag, "query"], |writer| match writer.rules.is_version_0_8 {
            true => writer
                .label("_rlab", name)
                .and_then(|()| writer.nested(["", "_body"], |writer| writer.formula(body))),
            false => writer.formula(body),
        })
    }

    fn formula(&mut self, atoms: &[Atom]) -> Result {
        match atoms {
            [only] if only.is_negated => self.nested(["Naf", ""], |writer| writer.atom(only)),
            [only] => self.atom(only),
            _ => self.nested(["And", "and"], |writer| {
                atoms.chunks(1).try_for_each(|atom| writer.formula(atom))
            }),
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
        let rules = self.rules;
        let attribute = self.tag(["iri", "href"]);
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
            Term::Literal(number) if self.rules.is_version_0_8 => {
                self.leaf(["", "ind"], None, &number.lexical)
            }
            Term::Literal(literal) => {
                let datatype = literal.datatype().map(|iri| iri.replacen(xsd::NAMESPACE, "xs:", 1));
                let attribute = datatype
                    .as_deref()
                    .map(|datatype| ("xsi:type", datatype))
                    .or(literal.language().map(|language| ("xml:lang", language)));
                self.leaf(["Data", ""], attribute, &literal.lexical)
            }
            _ => term.as_variable().map_or(Ok(()), |it| self.variable(it)),
        }
    }

    /// Writes a variable. Primes distinguish variables of different namespaces with the same local
    /// name.
    fn variable(&mut self, iri: &Iri) -> Result {
        self.variables.extend((!self.variables.contains(iri)).then(|| iri.clone()));
        let namesakes = self
            .variables
            .iter()
            .take_while(|earlier| *earlier != iri)
            .filter(|earlier| earlier.local_name() == iri.local_name());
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
            self.statements.iter().partition(|statement| Self::query_name(statement).is_some());
        let write = |out: &mut String, all: &[&Statement], margin| {
            all.iter().try_for_each(|it| self.statement(out, it, margin))
        };
        if self.is_version_0_8 {
            write(out, &others, "  ")?;
        } else {
            out.push_str("\n  <Assert mapClosure=\"universal\">");
            write(out, &others, "    ")?;
            out.push_str("\n  </Assert>");
        }
        write(out, &queries, "  ")?;
        out.push_str(if self.is_version_0_8 { "\n</rulebase>\n" } else { "\n</RuleML>\n" });
        Ok(())
    }
}
