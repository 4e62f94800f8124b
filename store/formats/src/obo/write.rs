//! Writing. The header holds what no stanza can, so nothing is written until the end.

use std::io::{self, BufWriter, Seek, Write};

use foldhash::{HashMap, HashSet};
use roost_model::{Constructor as C, Statement, Term, grammar::Category};
use tempfile::SpooledTempFile;

use super::{
    clause::Clause,
    context::{Context, implied_prefixes},
    embedded::Embedded,
    layout::{Draft, Layout, stanza_kinds},
    shelf::{self, Shelf, Shelving},
    stanza::Kind,
    tags,
};
use crate::{
    WriteError,
    syntax_writer::{Preamble, SyntaxWriter},
};

pub(crate) struct Obo {
    context: Context,
    /// Those that are not on the shelf.
    statements: Vec<Statement>,
    shelving: Shelving,
    stanzas: BufWriter<SpooledTempFile>,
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
        Self { context, statements, shelving: Shelving::default(), stanzas: shelf::spool() }
    }

    /// Takes from the shelf the terms in whose stanzas the other statements may have a place.
    fn recall(&mut self, shelf: &mut Shelf) -> io::Result<()> {
        let mut mentioned = HashSet::default();
        for statement in &self.statements {
            match (statement.constructor, statement.args.as_slice()) {
                (C::SubClassOf, [Term::Iri(own), _]) => _ = mentioned.insert(own.clone()),
                _ => statement.each_iri(&mut |iri, _| _ = mentioned.insert(iri.clone())),
            }
        }
        for id in mentioned.iter().filter_map(|iri| self.context.id(iri)) {
            self.statements.extend(shelf.take(&id)?);
        }
        Ok(())
    }

    /// An entity that has come from OBO keeps its id.
    fn learn_ids(&mut self, group: &[Statement]) {
        for (property, iri, id) in group.iter().filter_map(Statement::as_annotation) {
            if let (tags::ID, Term::Literal(id)) = (property.as_str(), id)
                && !id.lexical.is_empty()
                && !id.lexical.contains(':')
            {
                self.context.learn_spelling(&id.lexical, iri);
            }
        }
    }
}

/// Writes stanzas, with the names of the ids in them as comments.
struct Scribe<'a> {
    out: &'a mut dyn Write,
    shelf: Shelf,
    /// By id, for the stanzas in memory.
    names: HashMap<&'a str, Option<&'a str>>,
    lacks_namespace: bool,
}

impl Scribe<'_> {
    fn text(&mut self, draft: &Draft) -> io::Result<String> {
        let mut shelved = HashMap::default();
        for value in draft.references().filter(|it| !self.names.contains_key(it)) {
            shelved.insert(value, self.shelf.name(value)?);
        }
        Ok(draft.to_text(&|id| {
            self.names.get(id).map_or_else(|| shelved.get(id)?.as_deref(), |it| *it)
        }))
    }

    fn write(&mut self, draft: &Draft) -> io::Result<()> {
        self.lacks_namespace |= !draft.taken.contains(&"namespace");
        let text = self.text(draft)?;
        writeln!(self.out, "\n{text}")
    }
}

impl SyntaxWriter for Obo {
    fn group(&mut self, _out: &mut String, group: &[Statement]) -> Result<(), WriteError> {
        self.learn_ids(group);
        match shelf::lone_term(group).and_then(|it| self.context.id(it)) {
            Some(id) => self.shelving.put(&id, group)?,
            None => self.statements.extend_from_slice(group),
        }
        Ok(())
    }

    fn end(&mut self, out: &mut String) -> Result<(), WriteError> {
        let mut shelf = std::mem::take(&mut self.shelving).finish()?;
        self.recall(&mut shelf)?;
        let held = self.statements.iter().map(Statement::fingerprint).collect();
        let mut kinds = stanza_kinds(self.statements.iter());
        // The OWL API drops `[Instance]` stanzas, but reads individuals in `owl-axioms`.
        kinds.retain(|_, kind| *kind != Kind::Instance);
        self.context.foresee(&self.statements, &kinds);
        let mut layout = Layout::new(&self.context, kinds, held);
        let (header, axioms) =
            self.statements.iter().partition(|it| it.constructor.category() == Category::Header);
        layout.place(axioms);

        let mut drafts = Vec::from_iter(std::mem::take(&mut layout.stanzas).into_values());
        drafts.sort_by(|a, b| (a.kind, &a.id).cmp(&(b.kind, &b.id)));
        let names = drafts.iter().map(|it| (it.id.as_str(), it.name())).collect();
        let mut scribe = Scribe { out: &mut self.stanzas, shelf, names, lacks_namespace: false };
        let (mut waiting, mut leftovers) = (drafts.iter().peekable(), Vec::new());
        for place in 0..scribe.shelf.len() {
            let statements = scribe.shelf.take_from(place)?;
            let held = statements.iter().map(Statement::fingerprint).collect();
            let mut own = Layout::new(&self.context, stanza_kinds(statements.iter()), held);
            own.place(statements.iter().collect());
            leftovers.extend(own.leftovers().into_iter().cloned());
            layout.note_said(&own.said);
            for draft in own.stanzas.values() {
                let is_earlier = |it: &&Draft| (it.kind, &it.id) < (draft.kind, &draft.id);
                while let Some(earlier) = waiting.next_if(is_earlier) {
                    scribe.write(earlier)?;
                }
                scribe.write(draft)?;
            }
        }
        waiting.try_for_each(|it| scribe.write(it))?;

        if scribe.lacks_namespace {
            layout.header.take("default-namespace");
        }
        layout.place(header);
        let leftovers = Vec::from_iter(layout.leftovers().into_iter().chain(&leftovers));
        layout.header.clauses.extend(Embedded::default().edited(|_| true, &leftovers));
        if !layout.header.taken.contains(&"format-version") {
            layout.header.clauses.push(Clause::new("format-version").bare("1.4"));
        }
        out.extend([&scribe.text(&layout.header)?, "\n"]);
        Ok(())
    }

    fn append(&mut self, out: &mut dyn Write) -> Result<(), WriteError> {
        self.stanzas.rewind()?;
        io::copy(self.stanzas.get_mut(), out)?;
        Ok(())
    }
}
