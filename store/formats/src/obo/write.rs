//! Writing. The header holds what no stanza can, so nothing is written until the end.

use foldhash::{HashMap, HashSet};
use roost_model::{
    Constructor as C, Fingerprint, Iri, Literal, Statement, Term, grammar::Category, vocab::xsd,
};

use super::{
    clause::Clause,
    context::{Context, implied_prefixes},
    embedded::Embedded,
    layout::{Layout, stanza_kinds},
    stanza::Kind,
    tags,
};
use crate::{
    WriteError,
    writer::{Preamble, Syntax},
};

pub(crate) struct Obo {
    context: Context,
    statements: Vec<Statement>,
}

impl Obo {
    pub fn start(_out: &mut String, preamble: &Preamble) -> Self {
        let mut context = Context::new(None);
        context.is_cautious = true;
        let mut statements = preamble.imports_and_annotations().to_vec();
        if let Some(iri) = preamble.iris().next() {
            context.ontology = Some(Context::ontology_name(iri).to_owned());
            statements.extend(preamble.id.clone());
        }
        // The prefixes are kept, but ids do not use them: many readers ignore `idspace`.
        let implied = implied_prefixes();
        for (name, namespace) in preamble.prefixes.iter() {
            if implied.get(name) != Some(namespace) {
                context.idspaces.insert(name, namespace);
                statements.push(Statement::prefix(name, namespace));
            }
        }
        Self { context, statements }
    }

    /// Learns what a reader will learn from the typedefs.
    fn foresee(&mut self, kinds: &HashMap<Iri, Kind>, held: &HashSet<Fingerprint>) {
        let holds = |property, iri: &Iri, value: Literal| {
            let note = C::AnnotationAssertion.of([Term::iri(property), iri.into(), value.into()]);
            held.contains(&note.fingerprint())
        };
        let is_typedef = |iri: &Iri| kinds.get(iri) == Some(&Kind::Typedef);
        for iri in kinds.keys().filter(|iri| is_typedef(iri)) {
            let is_set = |property| holds(property, iri, Literal::typed("true", xsd::BOOLEAN));
            self.context.metadata.extend(is_set(tags::IS_METADATA).then(|| iri.clone()));
            self.context.class_level.extend(is_set(tags::IS_CLASS_LEVEL).then(|| iri.clone()));
        }
        let mut shorthands = Vec::new();
        for statement in &self.statements {
            if let [property, Term::Iri(iri), Term::Literal(name)] = statement.args.as_slice()
                && property.is_iri(tags::SHORTHAND)
                && is_typedef(iri)
                && !name.lexical.is_empty()
                && holds(tags::SHORTHAND, iri, Literal::plain(&*name.lexical))
                && let Some(id) = self.context.id(iri).filter(|id| id.contains(':'))
                && holds(tags::XREF, iri, Literal::plain(id))
            {
                shorthands.push((iri, &name.lexical));
            }
        }
        shorthands.sort();
        shorthands.dedup_by_key(|(iri, _)| *iri);
        shorthands.into_iter().for_each(|(iri, id)| self.context.add_shorthand(id, iri.clone()));
    }
}

impl Syntax for Obo {
    fn group(&mut self, _out: &mut String, group: &[Statement]) -> Result<(), WriteError> {
        self.statements.extend_from_slice(group);
        Ok(())
    }

    fn end(&mut self, out: &mut String) -> Result<(), WriteError> {
        let held = self.statements.iter().map(Statement::fingerprint).collect();
        let mut kinds = stanza_kinds(self.statements.iter());
        // The OWL API drops `[Instance]` stanzas, but reads individuals in `owl-axioms`.
        kinds.retain(|_, kind| *kind != Kind::Instance);
        self.foresee(&kinds, &held);

        let mut layout = Layout::new(&self.context, kinds, held);
        let (header, axioms) =
            self.statements.iter().partition(|it| it.constructor.category() == Category::Header);
        layout.place(axioms);
        if layout.stanzas.values().any(|draft| !draft.taken.contains(&"namespace")) {
            layout.header.take("default-namespace");
        }
        layout.place(header);
        let embedded = Embedded::default().edited(|_| true, &layout.leftovers());
        layout.header.clauses.extend(embedded);
        if !layout.header.taken.contains(&"format-version") {
            layout.header.clauses.push(Clause::new("format-version").bare("1.4"));
        }

        let name_of = |id: &str| layout.stanzas.get(&self.context.iri(id))?.name();
        let mut stanzas: Vec<_> = layout.stanzas.values().collect();
        stanzas.sort_by_key(|draft| (draft.kind, &draft.id));
        out.extend([&layout.header.to_text(&name_of), "\n"]);
        for stanza in stanzas {
            out.extend(["\n", &stanza.to_text(&name_of), "\n"]);
        }
        Ok(())
    }
}
