//! Writes OBO. The header holds the statements that no stanza can, so nothing is written until all
//! statements have been seen.

use std::io::{self, BufWriter, Seek, Write};

use foldhash::{HashMap, HashSet};
use roost_model::{Constructor as C, Statement, Term, grammar::Category};
use tempfile::SpooledTempFile;

use super::{
    clause::Clause,
    context::{Context, implied_prefixes},
    embedded::Embedded,
    layout::{Draft, Layout, stanza_kinds},
    spill_file::{self, SpillFile, SpillWriter},
    stanza::Kind,
    tags,
};
use crate::{
    WriteError,
    syntax_writer::{Preamble, SyntaxWriter},
};

pub(crate) struct Obo {
    context: Context,
    /// The statements that are held in memory rather than in the spill file.
    statements: Vec<Statement>,
    spill_writer: SpillWriter,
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
        Self {
            context,
            statements,
            spill_writer: SpillWriter::default(),
            stanzas: spill_file::spool(),
        }
    }

    /// Takes back from the spill file each term whose stanza may get one of the other statements.
    fn recall(&mut self, spill_file: &mut SpillFile) -> io::Result<()> {
        let mut mentioned = HashSet::default();
        for statement in &self.statements {
            match (statement.constructor, statement.args.as_slice()) {
                (C::SubClassOf, [Term::Iri(own), _]) => _ = mentioned.insert(own.clone()),
                _ => statement.each_iri(&mut |iri, _| _ = mentioned.insert(iri.clone())),
            }
        }
        for id in mentioned.iter().filter_map(|iri| self.context.id(iri)) {
            self.statements.extend(spill_file.take(&id)?);
        }
        Ok(())
    }

    /// Records the ids that `group` states, so that an entity that has come from OBO keeps its id.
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
struct StanzaWriter<'a> {
    out: &'a mut dyn Write,
    spill_file: SpillFile,
    /// The names of the stanzas in memory, by id.
    names: HashMap<&'a str, Option<&'a str>>,
    lacks_namespace: bool,
}

impl StanzaWriter<'_> {
    fn text(&mut self, draft: &Draft) -> io::Result<String> {
        let mut spilled = HashMap::default();
        for value in draft.references().filter(|id| !self.names.contains_key(id)) {
            spilled.insert(value, self.spill_file.name(value)?);
        }
        Ok(draft.to_text(&|id| {
            self.names.get(id).map_or_else(|| spilled.get(id)?.as_deref(), |it| *it)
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
        match spill_file::lone_term(group).and_then(|iri| self.context.id(iri)) {
            Some(id) => self.spill_writer.put(&id, group)?,
            None => self.statements.extend_from_slice(group),
        }
        Ok(())
    }

    fn end(&mut self, out: &mut String) -> Result<(), WriteError> {
        let mut spill_file = std::mem::take(&mut self.spill_writer).finish()?;
        self.recall(&mut spill_file)?;
        let held = self.statements.iter().map(Statement::fingerprint).collect();
        let mut kinds = stanza_kinds(self.statements.iter());
        // The OWL API drops `[Instance]` stanzas, but reads individuals in `owl-axioms`.
        kinds.retain(|_, kind| *kind != Kind::Instance);
        self.context.learn_from_statements(&self.statements, &kinds);
        let mut layout = Layout::new(&self.context, kinds, held);
        let (header, axioms) = self
            .statements
            .iter()
            .partition(|statement| statement.constructor.category() == Category::Header);
        layout.place(axioms);

        let mut drafts = Vec::from_iter(std::mem::take(&mut layout.stanzas).into_values());
        drafts.sort_by(|a, b| (a.kind, &a.id).cmp(&(b.kind, &b.id)));
        let names = drafts.iter().map(|it| (it.id.as_str(), it.name())).collect();
        let mut stanza_writer =
            StanzaWriter { out: &mut self.stanzas, spill_file, names, lacks_namespace: false };
        let mut waiting = drafts.iter().peekable();
        let mut leftovers = Vec::new();
        for place in 0..stanza_writer.spill_file.len() {
            let statements = stanza_writer.spill_file.take_from(place)?;
            let held = statements.iter().map(Statement::fingerprint).collect();
            let mut own = Layout::new(&self.context, stanza_kinds(statements.iter()), held);
            own.place(statements.iter().collect());
            leftovers.extend(own.leftovers().into_iter().cloned());
            layout.note_said(&own.said);
            for draft in own.stanzas.values() {
                let is_earlier = |it: &&Draft| (it.kind, &it.id) < (draft.kind, &draft.id);
                while let Some(earlier) = waiting.next_if(is_earlier) {
                    stanza_writer.write(earlier)?;
                }
                stanza_writer.write(draft)?;
            }
        }
        waiting.try_for_each(|it| stanza_writer.write(it))?;

        if stanza_writer.lacks_namespace {
            layout.header.take("default-namespace");
        }
        layout.place(header);
        let leftovers = Vec::from_iter(layout.leftovers().into_iter().chain(&leftovers));
        layout.header.clauses.extend(Embedded::default().edited(|_| true, &leftovers));
        if !layout.header.taken.contains(&"format-version") {
            layout.header.clauses.push(Clause::new("format-version").bare("1.4"));
        }
        out.extend([&stanza_writer.text(&layout.header)?, "\n"]);
        Ok(())
    }

    fn append(&mut self, out: &mut dyn Write) -> Result<(), WriteError> {
        self.stanzas.rewind()?;
        io::copy(self.stanzas.get_mut(), out)?;
        Ok(())
    }
}
